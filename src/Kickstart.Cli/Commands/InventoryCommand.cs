using System.CommandLine;

namespace Kickstart.Cli;

internal static class InventoryCommand
{
    public static Command Create() => new("inventory");
}
