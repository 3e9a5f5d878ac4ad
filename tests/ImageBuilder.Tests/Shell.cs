using CliWrap;
using CliWrap.Buffered;

namespace Kickstart.Images.Tests;

/// <summary>Runs the standard tools that judge our output, or make our input.</summary>
internal static class Shell
{
    public static async Task<string> RunAsync(ScratchFolder folder, string commands) =>
        (await Cli.Wrap("bash").WithArguments(["-eo", "pipefail", "-c", commands]).WithWorkingDirectory(folder.Path).ExecuteBufferedAsync())
        .StandardOutput;
}
