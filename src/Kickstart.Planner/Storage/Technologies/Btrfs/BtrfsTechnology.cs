namespace Kickstart.Planner.Storage.Technologies.Btrfs;

/// <summary>btrfs over one or more devices, and its subvolumes.</summary>
internal sealed partial class BtrfsTechnology : IStorageTechnology, ISpanningFileSystem
{
    public string Signature => "btrfs";

    public string MemberCaption => "btrfs";

    public ImmutableArray<KindTraits> Kinds { get; } =
    [
        new(DeviceKind.Btrfs, "btrfs", "btrfs")
        {
            JoinsMembers = true, IsFileSystem = true, TagsMembers = true, MatchesByName = false, Modules = ["btrfs"],
            Caption = volume => Wording.Join(" ", "btrfs", volume.Level), UsualPath = (_, member) => member.Path,
        },
        new(DeviceKind.Subvolume, "subvolume", "subvolume") { PartOf = [DeviceKind.Btrfs], HasOwnSize = true, IsFileSystem = true },
    ];

    public TechnologyNeeds Needs { get; } = new(new ToolPackage("btrfs-progs", null, ["btrfs", "mkfs.btrfs"]))
    {
        OldestVersions = [new("mkfs.btrfs", "raid1c", "5.4", "btrfs-progs v", "--version")],
        UdevRules = ["64-btrfs.rules"],
    };

    public MemberRules Members { get; } = new(VolumeRole.BtrfsMember, FileSystemTypes.Minimum("btrfs", sector: 512), PartitionTypes.Linux);

    public bool Plans(TypedCommand line) => line is BtrfsCommand or SubvolumeCommand;

    public Node? Build(TypedCommand line, StackBuilder stack) =>
        line is not BtrfsCommand btrfs || stack.Members(btrfs.Members) is not { } members ? null
        : btrfs.Format.Keep ? BtrfsVolume.Find(stack.Graph, stack.Finder, btrfs, members)
        : BtrfsVolume.Create(stack.Graph, btrfs, members);

    /// <summary>The subvolumes of one file system are made together, in one mount of it.</summary>
    public void Finish(StackBuilder stack)
    {
        Node? VolumeOf(SubvolumeCommand subvolume)
        {
            var label = subvolume.Parent with { Text = $"LABEL={subvolume.Parent.Text}" };
            return HolderOf(subvolume, stack.File) is { } volume
                ? stack.Build(volume)
                : stack.Named(stack.Graph.Names.Match(label.Text).Count > 0 ? label : subvolume.Parent);
        }

        foreach (var onOne in stack.File.All<SubvolumeCommand>().GroupBy(VolumeOf).Where(group => group.Key is not null))
        {
            BtrfsVolume.AddSubvolumes(stack.Graph, stack.Finder, onOne.Key!, [.. onOne]);
        }
    }

    public TypedCommand? HolderOf(TypedCommand line, StorageSpec file) => line is not SubvolumeCommand { Volume: { } volume } ? null
        : volume.Source == line.Source ? volume
        : file.At(volume.Source);

    public IEnumerable<ImmutableArray<Member>> RedundantSets(TypedCommand line) =>
        line is BtrfsCommand btrfs && BtrfsVolume.IsRedundant(btrfs) ? [btrfs.Members] : [];

    /// <summary>The member may have been opened under another name than it was found by.</summary>
    public (string Source, string[] Options) MountSource(Node node) =>
        node.Traits.IsFileSystem ? MountSource(node.Parents[0]) : (node.Path, []);
}
