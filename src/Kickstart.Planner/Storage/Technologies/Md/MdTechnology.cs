namespace Kickstart.Planner.Storage.Technologies.Md;

/// <summary>Linux software RAID.</summary>
internal sealed partial class MdTechnology : IStorageTechnology
{
    public string Name => "RAID";

    public string Signature => "linux_raid_member";

    public ImmutableArray<KindTraits> Kinds { get; } =
    [
        new(DeviceKind.Raid, "raid", "array")
        {
            IsBlock = true, JoinsMembers = true, HasOwnSize = true, TagsMembers = true,
            Caption = array => array.Level ?? "RAID", Colour = "#fbdcae", UsualPath = (name, _) => $"/dev/md/{name}",
        },
    ];
}
