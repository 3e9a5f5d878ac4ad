namespace Kickstart.Planner.Storage.Technologies.Btrfs;

internal sealed partial class BtrfsTechnology : INestedLayout, IMemberRules, IMountSource
{
    public VolumeRole Role => VolumeRole.BtrfsMember;

    public ByteSize SmallestMember => FileSystemTypes.Minimum(Signature, sector: 512);

    public PartitionType PartitionType => PartitionTypes.Linux;

    public bool Plans(TypedCommand line) => line is BtrfsCommand or SubvolumeCommand;

    public Node? Build(TypedCommand line, StackBuilder stack) => line is not BtrfsCommand btrfs || stack.Members(btrfs.Members) is not { } members
        ? null
        : btrfs.Format.Keep ? BtrfsVolume.Find(stack.Graph, stack.Finder, btrfs, members) : BtrfsVolume.Create(stack.Graph, btrfs, members);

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
        line is BtrfsCommand btrfs && (BtrfsVolume.IsRedundant(btrfs.Data) || BtrfsVolume.IsRedundant(btrfs.Metadata)) ? [btrfs.Members] : [];

    /// <summary>The member may have been opened under another name than it was found by.</summary>
    public (string Source, string[] Options) SourceOf(Node node) => node.Kind.Traits().IsFileSystem ? SourceOf(node.Parents[0]) : (node.Path, []);
}
