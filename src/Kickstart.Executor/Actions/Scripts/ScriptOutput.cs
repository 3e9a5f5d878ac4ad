using System.Text;

namespace Kickstart.Executor.Actions.Scripts;

/// <summary>
/// The file that a script prints to, copied line by line as it comes. The copy never waits for the file's end, which a daemon
/// may put off for ever. It is a FIFO because <c>echo >/dev/stderr</c> would empty a plain file, and a plain file takes RAM.
/// </summary>
internal sealed class ScriptOutput : IDisposable
{
    private const int LongestLine = 4096;

    private readonly Lock reading = new();
    private readonly byte[] buffer = new byte[64 * 1024];
    private readonly List<byte> line = [];
    private readonly Action<string> say;
    private readonly int descriptor;
    private Stream? copy;
    private volatile bool closed;

    /// <param name="copy">Gets the same bytes until <see cref="Finish"/>, which closes it.</param>
    public ScriptOutput(string path, Action<string> say, Stream? copy)
    {
        (this.say, this.copy) = (say, copy);
        Libc.Check(Libc.Mknod(path, Libc.S_IFIFO | 0b110_110_110, 0), $"make {path}");
        descriptor = Libc.Check(Libc.Open(path, Libc.O_RDWR | Libc.O_NONBLOCK | Libc.O_CLOEXEC), $"open {path}");
        new Thread(Follow) { IsBackground = true }.Start();
    }

    /// <summary>Why the copy is not whole, if it is not.</summary>
    public string? CopyProblem { get; private set; }

    /// <summary>Takes the last that an ended script printed. What its daemons print still reaches the console.</summary>
    public void Finish()
    {
        lock (reading)
        {
            // The buffer holds as much as a pipe does.
            Read();
            EndLine(evenIfEmpty: false);
            copy?.Dispose();
            copy = null;
        }
    }

    public void Dispose()
    {
        lock (reading)
        {
            closed = true;
        }
    }

    private void Follow()
    {
        while (!closed)
        {
            var news = Libc.WaitReadable(descriptor, TimeSpan.FromSeconds(2));
            lock (reading)
            {
                if (closed)
                {
                    break;
                }

                if (news)
                {
                    Read();
                }
                else
                {
                    // "Waiting for the server..." should be seen while it waits.
                    EndLine(evenIfEmpty: false);
                }
            }
        }

        _ = Libc.Close(descriptor);
    }

    private void Read()
    {
        var bytes = buffer.AsSpan(0, (int)Math.Max(0, Libc.ReadSome(descriptor, buffer, buffer.Length)));
        try
        {
            copy?.Write(bytes);
        }
        catch (IOException problem)
        {
            CopyProblem = problem.Message;
        }

        foreach (var value in bytes)
        {
            if (value != '\n')
            {
                line.Add(value);
            }

            if (value == '\n' || line.Count == LongestLine)
            {
                EndLine(evenIfEmpty: true);
            }
        }
    }

    private void EndLine(bool evenIfEmpty)
    {
        if (evenIfEmpty || line.Count > 0)
        {
            // Of a progress bar that redraws itself, the last state is all that a terminal would have kept.
            say(Encoding.UTF8.GetString([.. line]).TrimEnd('\r').Split('\r')[^1]);
            line.Clear();
        }
    }
}
