using CliWrap;
using CliWrap.Buffered;

namespace Kickstart.SystemTests;

/// <summary>How a command ended, on the host or in a guest.</summary>
internal sealed record Outcome(int ExitCode, string Output, string Errors)
{
    /// <summary>Fails the test, showing all that was printed, unless the command ended so.</summary>
    public Outcome Expect(int exitCode = 0)
    {
        Assert.True(ExitCode == exitCode, $"Expected exit code {exitCode}, got {ExitCode}.\n{Output}\n{Errors}");
        return this;
    }
}

/// <summary>Runs programs on the machine that runs the tests.</summary>
internal static class Host
{
    /// <summary>How long anything may take before a test gives up on it. Generous, for emulation on a busy machine.</summary>
    public static readonly TimeSpan Deadline = TimeSpan.FromMinutes(25);

    public static async Task<Outcome> RunAsync(string program, params IEnumerable<string> arguments)
    {
        using var deadline = new CancellationTokenSource(Deadline);
        var ended = await Cli.Wrap(program).WithArguments(arguments).WithValidation(CommandResultValidation.None)
            .ExecuteBufferedAsync(deadline.Token);
        return new Outcome(ended.ExitCode, ended.StandardOutput, ended.StandardError);
    }

    /// <summary>The output of a program that must succeed.</summary>
    public static async Task<string> CheckAsync(string program, params IEnumerable<string> arguments) =>
        (await RunAsync(program, arguments)).Expect().Output;

    public static Task<Outcome> KickstartAsync(params IEnumerable<string> arguments) => RunAsync(Artifacts.Kickstart, arguments);

    public static async Task<string> Sha256Async(string file)
    {
        await using var stream = File.OpenRead(file);
        return Convert.ToHexStringLower(await System.Security.Cryptography.SHA256.HashDataAsync(stream));
    }
}
