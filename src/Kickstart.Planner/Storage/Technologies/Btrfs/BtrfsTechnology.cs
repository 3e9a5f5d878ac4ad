namespace Kickstart.Planner.Storage.Technologies.Btrfs;

/// <summary>btrfs over one or more devices, and its subvolumes.</summary>
internal sealed partial class BtrfsTechnology : IStorageTechnology
{
    public string Name => "btrfs";

    public string Signature => "btrfs";

    public string MemberCaption => "btrfs";

    public ImmutableArray<KindTraits> Kinds { get; } =
    [
        new(DeviceKind.Btrfs, "btrfs", "btrfs")
        {
            JoinsMembers = true, IsFileSystem = true, TagsMembers = true,
            Caption = volume => Wording.Join(" ", "btrfs", volume.Level), UsualPath = (_, member) => member.Path,
        },
        new(DeviceKind.Subvolume, "subvolume", "subvolume") { PartOf = [DeviceKind.Btrfs], HasOwnSize = true, IsFileSystem = true },
    ];
}
