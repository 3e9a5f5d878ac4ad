namespace Kickstart.Planner.Storage.Technologies.Lvm;

/// <summary>LVM: volume groups, logical volumes and thin pools.</summary>
internal sealed partial class LvmTechnology : IStorageTechnology
{
    public string Name => "LVM";

    public string Signature => "LVM2_member";

    public ImmutableArray<KindTraits> Kinds { get; } =
    [
        new(DeviceKind.VolGroup, "volgroup", "volume group") { JoinsMembers = true, LsblkShowsUuid = false },
        new(DeviceKind.LogVol, "logvol", "logical volume")
        {
            IsBlock = true, PartOf = [DeviceKind.VolGroup, DeviceKind.ThinPool], HasOwnSize = true,
            Caption = _ => "volume", UsualPath = (name, group) => $"/dev/{group.Name}/{name}",
        },
        new(DeviceKind.ThinPool, "thinpool", "thin pool")
        {
            PartOf = [DeviceKind.VolGroup], HasOwnSize = true, UsualPath = (name, group) => $"/dev/{group.Name}/{name}",
        },
    ];
}
