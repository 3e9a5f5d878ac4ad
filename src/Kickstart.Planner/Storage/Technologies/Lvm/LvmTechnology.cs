namespace Kickstart.Planner;

/// <summary>LVM: volume groups, logical volumes and thin pools.</summary>
internal sealed partial class LvmTechnology : IStorageTechnology
{
    public string Name => "LVM";

    public string Signature => "LVM2_member";

    public ImmutableArray<KindTraits> Kinds { get; } =
    [
        new(DeviceKind.VolGroup, "volume group") { JoinsMembers = true },
        new(DeviceKind.LogVol, "logical volume") { IsBlock = true, PartOf = [DeviceKind.VolGroup, DeviceKind.ThinPool], HasOwnSize = true },
        new(DeviceKind.ThinPool, "thin pool") { PartOf = [DeviceKind.VolGroup], HasOwnSize = true },
    ];
}
