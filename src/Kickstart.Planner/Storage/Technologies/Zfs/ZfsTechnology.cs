namespace Kickstart.Planner.Storage.Technologies.Zfs;

/// <summary>ZFS pools, with their datasets and volumes.</summary>
internal sealed partial class ZfsTechnology : IStorageTechnology
{
    public string Name => "ZFS";

    public string Signature => "zfs_member";

    public ImmutableArray<KindTraits> Kinds { get; } =
    [
        new(DeviceKind.Zpool, "zpool", "pool")
        {
            JoinsMembers = true, TagsMembers = true, Caption = pool => Wording.Join(" ", "ZFS pool", pool.Level),
        },
        new(DeviceKind.Dataset, "dataset", "dataset") { PartOf = [DeviceKind.Zpool], HasOwnSize = true, IsFileSystem = true },
        new(DeviceKind.Zvol, "zvol", "ZFS volume")
        {
            IsBlock = true, PartOf = [DeviceKind.Zpool], HasOwnSize = true, UsualPath = (name, _) => $"/dev/zvol/{name}",
        },
    ];
}
