using System.CommandLine;

namespace Kickstart.Cli;

internal static class PlanCommand
{
    public static Command Create() => new("plan");
}
