using System.Diagnostics;
using CliWrap;
using CliWrap.Buffered;
using Serilog;

namespace Kickstart.Executor;

/// <summary>How a program ended.</summary>
internal sealed record ToolResult(int ExitCode, string Output, string Errors)
{
    public bool Succeeded => ExitCode == 0;
}

/// <summary>Runs programs from argument lists, and logs each with its output and duration.</summary>
internal sealed class ToolRunner(ILogger log)
{
    private static readonly string[] SystemFolders = ["/usr/sbin", "/usr/bin", "/sbin", "/bin"];

    /// <summary>The path of a program, or null. An ordinary user's PATH often lacks the sbin folders.</summary>
    public static string? Find(string tool) => tool.Contains('/')
        ? (File.Exists(tool) ? tool : null)
        : (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':', StringSplitOptions.RemoveEmptyEntries)
            .Concat(SystemFolders).Select(folder => Path.Combine(folder, tool)).FirstOrDefault(File.Exists);

    /// <summary>Runs a program to its end. One that is missing ends with 127, as in a shell. The input is never logged.</summary>
    public async Task<ToolResult> RunAsync(string tool, IReadOnlyList<string> arguments, byte[]? input, CancellationToken cancellation)
    {
        if (Find(tool) is not { } path)
        {
            return new ToolResult(127, "", $"{tool}: not found");
        }

        var started = Stopwatch.GetTimestamp();
        var ended = await Cli.Wrap(path).WithArguments(arguments)
            .WithEnvironmentVariables(variables => variables.Set("LC_ALL", "C.UTF-8"))
            .WithStandardInputPipe(input is null ? PipeSource.Null : PipeSource.FromBytes(input))
            .WithValidation(CommandResultValidation.None)
            .ExecuteBufferedAsync(cancellation);
        log.Debug("Ran {Tool} {Arguments}: exit {ExitCode} in {Milliseconds} ms {Output} {Errors}", tool, string.Join(' ', arguments),
            ended.ExitCode, (long)Stopwatch.GetElapsedTime(started).TotalMilliseconds, ended.StandardOutput, ended.StandardError);
        return new ToolResult(ended.ExitCode, ended.StandardOutput, ended.StandardError);
    }

    public Task<ToolResult> RunAsync(string tool, IReadOnlyList<string> arguments, CancellationToken cancellation) =>
        RunAsync(tool, arguments, input: null, cancellation);
}
