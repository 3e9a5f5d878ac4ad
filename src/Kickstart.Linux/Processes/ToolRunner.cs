using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using CliWrap;
using CliWrap.Builders;
using Serilog;

namespace Kickstart.Linux.Processes;

/// <summary>Runs programs from argument lists, and logs each with its output and duration.</summary>
/// <param name="Log">Hears of each program once it has ended.</param>
/// <param name="Trace">Also hears of each command line, and then of its output.</param>
internal sealed record ToolRunner(ILogger Log, Action<string>? Trace = null)
{
    /// <summary>The exit code of a program that was killed at its deadline, as under timeout(1).</summary>
    public const int TimedOut = 124;

    // A busy udevd lets one caller wait at its socket. 'udevadm settle' takes being turned away for success, and returns at once.
    private static readonly SemaphoreSlim UdevTurn = new(1);

    /// <summary>How long a program may run. One that takes longer is killed, and ends with <see cref="TimedOut"/>.</summary>
    public TimeSpan Deadline { get; init; } = RunTool.UsualDeadline;

    /// <summary>False keeps its programs from being killed when memory runs out or init's worker dies.</summary>
    public bool Killable { get; init; } = true;

    /// <summary>Leaves out of an environment all that describes our system and not the new one.</summary>
    public static void ForNewSystem(EnvironmentVariablesBuilder variables)
    {
        foreach (var name in Environment.GetEnvironmentVariables().Keys.Cast<string>())
        {
            if (name != "TERM" && !name.EndsWith("_proxy", StringComparison.OrdinalIgnoreCase))
            {
                variables.Set(name, null);
            }
        }

        variables.Set("PATH", string.Join(':', TargetRoot.ProgramFolders)).Set("HOME", "/root");
    }

    /// <summary>Runs a program to its end. One that is missing ends with 127, as in a shell. The input is never logged.</summary>
    public Task<ToolResult> RunAsync(string tool, IReadOnlyList<string> arguments, byte[]? input, CancellationToken cancellation) =>
        ThisUser.FindProgram(tool) is { } path
            ? RunAsync(Plain(path, arguments), tool, arguments, input, cancellation)
            : Task.FromResult(new ToolResult(127, "", $"{tool}: not found"));

    public Task<ToolResult> RunAsync(string tool, IReadOnlyList<string> arguments, CancellationToken cancellation) =>
        RunAsync(tool, arguments, input: null, cancellation);

    /// <summary>Gives udev some time to work off its queue. What the caller does next shows whether that was enough.</summary>
    public Task SettleUdevAsync(CancellationToken cancellation) => RunAsync("udevadm", ["settle", "--timeout=30"], cancellation);

    /// <summary>Runs a program in a session of its own, where Ctrl-C at our terminal does not reach it.</summary>
    public Task<ToolResult> RunApartAsync(string tool, IReadOnlyList<string> arguments, byte[]? input, CancellationToken cancellation) =>
        ThisUser.FindProgram("setsid") is { } setsid && ThisUser.FindProgram(tool) is { } path
            ? RunAsync(Plain(setsid, [path, .. arguments]), tool, arguments, input, cancellation)
            : RunAsync(tool, arguments, input, cancellation);

    /// <summary>Runs a program of the new system inside it. One that is missing ends with 127.</summary>
    public Task<ToolResult> RunInsideAsync(
        TargetRoot target, NamespacedChroot chroot, string tool, IReadOnlyList<string> arguments, byte[]? input,
        CancellationToken cancellation)
    {
        if (target.Find(tool) is not { } program)
        {
            return Task.FromResult(new ToolResult(127, "", $"{tool}: not found in the new system"));
        }

        var words = chroot.Inside(target, [program, .. arguments]);
        var command = Cli.Wrap(words[0]).WithArguments(words.Skip(1)).WithEnvironmentVariables(ForNewSystem);
        return RunAsync(command, program, arguments, input, cancellation);
    }

    private async Task<ToolResult> RunAsync(
        Command command, string tool, IReadOnlyList<string> arguments, byte[]? input, CancellationToken cancellation)
    {
        var (started, output, errors) = (Stopwatch.GetTimestamp(), new MemoryStream(), new MemoryStream());
        var (exitCode, hasUdevTurn) = (-1, false);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(Deadline);
        Trace?.Invoke($"$ {ShellWords.Join([tool, .. arguments])}");
        try
        {
            hasUdevTurn = Path.GetFileName(tool) == "udevadm" && await UdevTurn.WaitAsync(Timeout.Infinite, deadline.Token);
            var running = command.WithStandardInputPipe(input is null ? PipeSource.Null : PipeSource.FromBytes(input))
                .WithStandardOutputPipe(PipeTarget.ToStream(output)).WithStandardErrorPipe(PipeTarget.ToStream(errors))
                .WithValidation(CommandResultValidation.None).ExecuteAsync(deadline.Token);
            using var tracked = ChildProcessTracker.Mark(running.ProcessId, unkillable: !Killable);
            exitCode = (await running).ExitCode;
            return new ToolResult(exitCode, Text(output), Text(errors));
        }
        catch (Win32Exception cannotStart)
        {
            var cause = new Win32Exception(((Win32Exception)cannotStart.GetBaseException()).NativeErrorCode).Message;
            return new ToolResult(exitCode = 126, "", $"{tool}: cannot be started: {cause}");
        }
        catch (Exception stopped) when (stopped is OperationCanceledException or TimeoutException)
        {
            // CliWrap gives up with a timeout on a process that is stuck in the kernel, and so cannot be killed.
            return cancellation.IsCancellationRequested
                ? throw new ToolStoppedException(Text(output) + Text(errors), cancellation)
                : new ToolResult(exitCode = TimedOut, Text(output), $"{tool} did not end within {Deadline.InWords()}");
        }
        finally
        {
            if (hasUdevTurn)
            {
                UdevTurn.Release();
            }

            Log.Debug("Ran {Tool} {Arguments}: exit {ExitCode} in {Milliseconds} ms {Output} {Errors}", tool, ShellWords.Join(arguments),
                exitCode, (long)Stopwatch.GetElapsedTime(started).TotalMilliseconds, Text(output), Text(errors));
            foreach (var line in Trace is null ? [] : (Text(output) + Text(errors)).Split('\n', StringSplitOptions.RemoveEmptyEntries))
            {
                Trace!($"{tool}: {line}");
            }
        }
    }

    private static Command Plain(string path, IReadOnlyList<string> arguments) =>
        Cli.Wrap(path).WithArguments(arguments).WithEnvironmentVariables(variables => variables.Set("LC_ALL", "C.UTF-8"));

    private static string Text(MemoryStream stream) => Encoding.UTF8.GetString(stream.GetBuffer(), 0, (int)stream.Length);
}

/// <summary>A program was killed because its caller stopped waiting.</summary>
internal sealed class ToolStoppedException(string output, CancellationToken cancellation) : OperationCanceledException(cancellation)
{
    /// <summary>What it had printed.</summary>
    public string Output { get; } = output;
}
