namespace Kickstart.Planner;

/// <summary>btrfs over one or more devices, and its subvolumes.</summary>
internal sealed partial class BtrfsTechnology : IStorageTechnology
{
    public string Name => "btrfs";

    public string Signature => "btrfs";

    public ImmutableArray<KindTraits> Kinds { get; } =
    [
        new(DeviceKind.Btrfs, "btrfs") { JoinsMembers = true },
        new(DeviceKind.Subvolume, "subvolume") { PartOf = [DeviceKind.Btrfs], HasOwnSize = true },
    ];
}
