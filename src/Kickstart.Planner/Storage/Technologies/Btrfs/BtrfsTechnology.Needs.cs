namespace Kickstart.Planner.Storage.Technologies.Btrfs;

internal sealed partial class BtrfsTechnology : INeeds
{
    public TechnologyNeeds Needs { get; } = new()
    {
        Tools = ["btrfs", "mkfs.btrfs"],
        Modules = [(DeviceKind.Btrfs, ["btrfs"])],
        Package = new("btrfs-progs", null, ["btrfs", "mkfs.btrfs"]),
        OldestVersions = [new("mkfs.btrfs", "raid1c", "5.4", "btrfs-progs v", "--version")],
        UdevRules = ["64-btrfs.rules"],
    };
}
