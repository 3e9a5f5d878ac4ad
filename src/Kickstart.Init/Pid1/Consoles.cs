using System.Text;

namespace Kickstart.Init.Pid1;

/// <summary>Writes to every <c>console=</c> and to a transcript, and takes an answer from whichever is typed at.</summary>
/// <remarks>The kernel sends /dev/console only to the last one, which on a server is often the one that nobody watches.</remarks>
internal sealed class Consoles : TextWriter
{
    public const string Transcript = Initramfs.StateFolder + "/console.log";

    // The transcript lives in RAM, and a script may print without end.
    private const long LongestTranscript = 4 << 20;

    private readonly Lock gate = new();
    private readonly BootSecrets secrets;
    private readonly string[] names;
    private readonly FileStream transcript = new(Transcript, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
    private SerialLine[] lines = [];

    public Consoles(KernelCmdline arguments, BootSecrets secrets)
    {
        this.secrets = secrets;
        names = Names(SystemFiles.TextOrEmpty("/sys/class/tty/console/active"), arguments);
        transcript.Seek(0, SeekOrigin.End);
        Reopen();
    }

    public override Encoding Encoding => Encoding.UTF8;

    /// <summary>The kernel's consoles, and those it passed over because it takes only one port of each driver.</summary>
    public static string[] Names(string active, KernelCmdline arguments) =>
    [
        .. active.Split(' ').Concat(arguments.Words.Where(word => word.Name == "console").Select(word => (word.Value ?? "").Split(',')[0]))
            .Where(name => name is ['t', 't', 'y', _, ..] or ['h', 'v', 'c', _, ..] && name.All(char.IsAsciiLetterOrDigit))
            .DistinctBy(name => name[3..].All(char.IsAsciiDigit) && name[0] == 't' ? "screen" : name),
    ];

    /// <summary>A console may appear with its driver, and the end of a shell hangs up the one it ran on.</summary>
    public void Reopen()
    {
        lock (gate)
        {
            var old = lines;
            lines = [.. names.Select(name => SerialLine.Open("/dev/" + name)).OfType<SerialLine>()];
            lines = lines.Length == 0 && SerialLine.Open("/dev/console") is { } fallback ? [fallback] : lines;
            Array.ForEach(old, line => line.Dispose());
        }
    }

    public override void Write(char value) => Write(value.ToString());

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void WriteLine(string? value) => Write(value + "\n");

    public override void Write(string? value)
    {
        var bytes = Encoding.GetBytes(secrets.Scrub(value ?? ""));
        lock (gate)
        {
            Array.ForEach(lines, line => line.Write(bytes));
            try
            {
                if (transcript.Position > LongestTranscript)
                {
                    transcript.SetLength(0);
                }

                transcript.Write(bytes);
            }
            catch (IOException)
            {
                // With /run full, the consoles still have it.
            }
        }
    }

    public void Drain() => Array.ForEach(lines, line => line.Drain());

    /// <summary>One line, not echoed; null when there is no console to type at.</summary>
    public async Task<Secret?> AskSecretAsync(string prompt, CancellationToken cancellation) =>
        await Task.Run(() => Read(prompt, wholeLine: true, cancellation), cancellation) is { } line ? new Secret(line.TrimEnd('\n')) : null;

    /// <summary>False when there is no console to press a key at.</summary>
    public bool WaitForKey(string prompt) => Read(prompt, wholeLine: false, CancellationToken.None) is not null;

    protected override void Dispose(bool disposing)
    {
        Drain();
        transcript.Dispose();
        base.Dispose(disposing);
    }

    private string? Read(string prompt, bool wholeLine, CancellationToken cancellation)
    {
        var restore = lines.Select(line => line.Listen(wholeLine)).ToArray();
        try
        {
            Write(prompt);
            var (listening, buffer) =
                (lines.Select(line => new Libc.PortPoll(line.Descriptor, SerialLine.Readable)).ToArray(), new byte[4096]);
            while (listening.Any(port => port.Descriptor >= 0))
            {
                cancellation.ThrowIfCancellationRequested();
                if (Libc.PollPorts(listening, (nuint)listening.Length, 500) <= 0)
                {
                    continue;
                }

                var ready = Array.FindIndex(listening, port => port.Happened != 0);
                if (Libc.ReadSome(listening[ready].Descriptor, buffer, buffer.Length) is > 0 and var count)
                {
                    return Encoding.GetString(buffer, 0, (int)count);
                }

                // Anything but plain input means that the line has hung up; Ctrl-D alone does not.
                listening[ready].Descriptor = listening[ready].Happened == SerialLine.Readable ? listening[ready].Descriptor : -1;
            }

            return null;
        }
        finally
        {
            Array.ForEach(restore, action => action());
            Write("\n");
        }
    }
}
