using System.CommandLine;
using static Kickstart.Cli.Options;

namespace Kickstart.Cli.Commands;

internal static class InventoryCommand
{
    public static Command Create()
    {
        var afterReboot =
            Flag("--after-reboot", "Describe the machine as the installer will find it, with nothing mounted, assembled or unlocked.");
        var command = new Command("inventory", "Print this machine's disks and what lies on them as JSON. Writes nothing.") { afterReboot };
        command.SetAction(async (parsed, cancellation) =>
        {
            var reader = MachineReader.ForThisMachine(new ToolRunner(Serilog.Core.Logger.None));
            var (inventory, findings) =
                await (parsed.GetValue(afterReboot) ? reader.ReadAfterRebootAsync(cancellation) : reader.ReadAsync(cancellation));
            if (inventory.Disks.FirstOrDefault(disk => disk.InUse is not null) is { } used)
            {
                findings = findings.Add(MachineCodes.InUse.At(null, $"no plan will write to {used.Name}: {used.InUse}",
                    "to preview a reinstall of this running system, add --after-reboot"));
            }

            Terminal.Report(findings);
            await Console.Out.WriteAsync(InventoryJson.Write(inventory));
            return (int)ExitCode.Done;
        });
        return command;
    }
}
