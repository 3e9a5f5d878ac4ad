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
            LogsCommand.Create(),
            PowerCommand.Create(),
            StatusCommands.Forget(),
            TokenCommands.Create(),
        },
        [
            ("Make this folder a fleet.", "kickstart-fleet init"),
            ("Validate it after an edit.", "kickstart-fleet check"),
            ("Answer PXE beside the network's own DHCP server.", "sudo kickstart-fleet serve --interface eth1"),
            ("Be the DHCP server too.", "sudo kickstart-fleet serve --interface eth1 --dhcp-range 192.0.2.100,192.0.2.150"),
            ("See what a rack would lose and get.", "kickstart-fleet plan --tag rack1"),
            ("Also install and boot each of its layouts in a guest.", "kickstart-fleet plan --tag rack1 --rehearse"),
            ("Review and arm a rack, four hosts at a time.", "kickstart-fleet reprovision --tag rack1 --parallel 4"),
            ("Hold the rack until two of its hosts have booted.", "kickstart-fleet reprovision --tag rack1 --canary 2"),
            ("Arm it from a script, if the review is the one that was read.", "kickstart-fleet reprovision --tag rack1 --expect REVIEW"),
            ("Disarm every host.", "kickstart-fleet cancel --all"),
            ("Give up on an install that hangs.", "kickstart-fleet cancel --force web1"),
            ("See where each host stands.", "kickstart-fleet status"),
            ("Read why an install failed.", "kickstart-fleet logs web1"),
            ("Watch an install to its end.", "kickstart-fleet logs web1 --follow"),
            ("See which hosts of a rack are on.", "kickstart-fleet power status --tag rack1"),
            ("Boot a new host into discovery.", "kickstart-fleet power cycle --discover web1"),
            ("Have a host discovered again after its disks were changed.", "kickstart-fleet forget web1"),
            ("Let Ada arm hosts under her own name.", "kickstart-fleet token create ada --role operator"),
            ("See who has a token.", "kickstart-fleet token list"),
            ("Take hers back.", "kickstart-fleet token revoke ada"),
        ]);
}
