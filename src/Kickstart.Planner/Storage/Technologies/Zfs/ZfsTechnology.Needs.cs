namespace Kickstart.Planner.Storage.Technologies.Zfs;

internal sealed partial class ZfsTechnology : INeeds
{
    public TechnologyNeeds Needs { get; } = new()
    {
        Tools = ["zfs", "zpool"],
        Modules = [(DeviceKind.Zpool, ["zfs"])],
        Package = new("zfsutils-linux", "zfs", ["zfs", "zpool"]),
        BootTools = ["zfs", "zpool"],
        OldestVersions = [new("zfs", "-u", "2.1", "zfs-", "--version")],
        UdevRules = ["60-zvol.rules"],
        UdevPrograms = ["zvol_id"],
        RuntimeDependencies = [new("zfs") { Programs = ["mount.zfs"] }, new("zpool") { Files = ["/usr/share/zfs/compatibility.d"] }],
        ExternalModule = new("zfs", "ZFS",
            "run 'kickstart image fetch --zfs' and build with --root ~/.cache/kickstart/root, or install the package zfs-dkms"),
        HiddenFromSysfs = [DeviceKind.Zvol],
    };
}
