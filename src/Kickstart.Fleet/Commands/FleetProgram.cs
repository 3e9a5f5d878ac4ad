using System.CommandLine;

namespace Kickstart.Fleet.Commands;

/// <summary>The commands of <c>kickstart-fleet</c>.</summary>
internal static class FleetProgram
{
    public static ProgramDefinition Define() => new(
        "kickstart-fleet",
        new RootCommand("Reprovisions machines over PXE from a folder of kickstart files.")
        {
            FleetOptions.Folder,
            FolderCommands.Init(),
            FolderCommands.Check(),
            ServeCommand.Create(),
            RolloutCommands.Plan(),
            RolloutCommands.Reprovision(),
            CancelCommand.Create(),
            StatusCommands.Status(),
            StatusCommands.Logs(),
            StatusCommands.Forget(),
        },
        [
            ("Make this folder a fleet.", "kickstart-fleet init"),
            ("Validate it after an edit.", "kickstart-fleet check"),
            ("Answer PXE beside the network's own DHCP server.", "sudo kickstart-fleet serve --interface eth1"),
            ("Be the DHCP server too.", "sudo kickstart-fleet serve --interface eth1 --dhcp-range 192.0.2.100,192.0.2.150"),
            ("See what a rack would lose and get.", "kickstart-fleet plan --tag rack1"),
            ("Review and arm a rack, four hosts at a time.", "kickstart-fleet reprovision --tag rack1 --parallel 4"),
            ("Arm it from a script, if the review is the one that was read.", "kickstart-fleet reprovision --tag rack1 --expect REVIEW"),
            ("Disarm every host.", "kickstart-fleet cancel --all"),
            ("See where each host stands.", "kickstart-fleet status"),
            ("Read why an install failed.", "kickstart-fleet logs web1"),
            ("Have a host discovered again after its disks were changed.", "kickstart-fleet forget web1"),
        ]);
}
