namespace Kickstart.Planner;

/// <summary>ZFS pools, with their datasets and volumes.</summary>
internal sealed partial class ZfsTechnology : IStorageTechnology
{
    public string Name => "ZFS";

    public string Signature => "zfs_member";

    public ImmutableArray<KindTraits> Kinds { get; } =
    [
        new(DeviceKind.Zpool, "pool") { JoinsMembers = true },
        new(DeviceKind.Dataset, "dataset") { PartOf = [DeviceKind.Zpool], HasOwnSize = true },
        new(DeviceKind.Zvol, "ZFS volume") { IsBlock = true, PartOf = [DeviceKind.Zpool], HasOwnSize = true },
    ];
}
