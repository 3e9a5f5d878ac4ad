using System.CommandLine;

namespace Kickstart.Cli;

internal static class TryCommand
{
    public static Command Create() => new("try");
}
