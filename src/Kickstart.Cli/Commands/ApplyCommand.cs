using System.CommandLine;

namespace Kickstart.Cli;

internal static class ApplyCommand
{
    public static Command Create() => new("apply");
}
