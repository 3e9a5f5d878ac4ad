using System.Diagnostics;
using System.IO.Pipes;

namespace Kickstart.Executor.Payloads;

/// <summary>
/// A program on the image's data path. It is started without CliWrap, which hides the pipes: they must be enlarged, and
/// read by blocking calls, or the programs spend their time waking each other.
/// </summary>
internal sealed class Filter : IDisposable
{
    public const int PipeSize = 1 << 20;

    private const int MostComplaints = 5;

    private readonly Process process;
    private readonly IDisposable? tracked;
    private readonly Task listening;
    private readonly CancellationTokenRegistration stopping;
    private bool refusedInput;

    /// <param name="ignore">Sees each line of its standard error, and says whether that is no complaint.</param>
    public Filter(IReadOnlyList<string> command, CancellationToken cancellation, Predicate<string>? ignore = null)
    {
        Name = command[0];
        var start = new ProcessStartInfo(Require(Name), command.Skip(1))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // No TAR_OPTIONS or the like, English messages, and names in UTF-8.
        start.Environment.Clear();
        start.Environment["LC_CTYPE"] = "C.UTF-8";
        process = Process.Start(start)!;
        tracked = ChildProcessTracker.Mark(process.Id);
        (Input, Output) = (Enlarged(process.StandardInput.BaseStream), Enlarged(process.StandardOutput.BaseStream));
        listening = OnOwnThread(() => Listen(ignore));
        stopping = cancellation.Register(process.Kill);
    }

    public string Name { get; }

    public Stream Input { get; }

    public Stream Output { get; }

    /// <summary>The first lines of its standard error; whole once it has ended.</summary>
    public List<string> Complaints { get; } = [];

    public string Failure => process.ExitCode == 128 + Libc.SIGKILL
        ? $"{Name} was killed, perhaps for lack of memory"
        : Complaints.Count > 0 ? string.Join("; ", Complaints) : $"{Name} ended with status {process.ExitCode}";

    public static string Require(string tool) => ThisUser.FindProgram(tool) ?? throw Missing(tool);

    public static RunException Missing(string tool) => new(PayloadCodes.MissingTool.At(null,
        $"this image needs '{tool}', which is not here",
        $"install {ToolPackages.Of(tool)}, or build the boot image with '--program {tool}'"));

    /// <summary>Blocking work would starve the thread pool, which a small machine keeps small.</summary>
    public static Task OnOwnThread(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public static Task<T> OnOwnThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Copies a source to its input and closes that. False when the program stopped reading first.</summary>
    public bool Feed(ByteSource source)
    {
        Tee(source, _ => true);
        return !refusedInput;
    }

    /// <summary>The same, while a reader sees the bytes as far as it cares to. For it they end when the program stops reading.</summary>
    public T Tee<T>(ByteSource source, Func<ByteSource, T> read)
    {
        using (Input)
        {
            var result = read(Pass);
            PayloadStream.Drain(Pass);
            return result;
        }

        int Pass(Span<byte> buffer)
        {
            var count = refusedInput ? 0 : source(buffer);
            try
            {
                Input.Write(buffer[..count]);
            }
            catch (IOException)
            {
                refusedInput = true;
            }

            return count;
        }
    }

    public int Wait()
    {
        listening.Wait();
        process.WaitForExit();
        return process.ExitCode;
    }

    /// <summary>Ends it, if it still runs, and waits: the target cannot be unmounted while it has a file open.</summary>
    public void Stop()
    {
        Kill();
        Wait();
    }

    public void Kill() => process.Kill();

    public void Dispose()
    {
        stopping.Dispose();
        Stop();
        tracked?.Dispose();
        Input.Dispose();
        Output.Dispose();
        process.Dispose();
    }

    private static Stream Enlarged(Stream pipe)
    {
        // A refusal only costs speed.
        _ = Libc.Fcntl(((PipeStream)pipe).SafePipeHandle, Libc.F_SETPIPE_SZ, PipeSize);
        return pipe;
    }

    private void Listen(Predicate<string>? ignore)
    {
        using var errors = process.StandardError;
        while (errors.ReadLine()?.Replace($"{process.StartInfo.FileName}:", $"{Name}:", StringComparison.Ordinal) is { } line)
        {
            if (line.Trim() != "" && ignore?.Invoke(line) != true && Complaints.Count < MostComplaints)
            {
                Complaints.Add(line.Trim());
            }
        }
    }
}

/// <summary>Blocks until it has some bytes. It returns 0 only at a good end, and throws at a bad one.</summary>
internal delegate int ByteSource(Span<byte> buffer);
