namespace Kickstart.Planner.Storage.Technologies.Zfs;

internal sealed partial class ZfsTechnology : INestedLayout, IMemberRules, IMountSource
{
    public VolumeRole Role => VolumeRole.ZfsMember;

    public ByteSize SmallestMember => ZfsPool.SmallestMember;

    public PartitionType PartitionType { get; } = new("6a898cc3-1dd2-11b2-99a6-080020736631", "0xbf");

    public bool IsLinux => false;

    /// <summary>As zpool itself would.</summary>
    public bool PartitionsWholeDisks => true;

    public PartitionType PartitionTypeOf(VolumeTarget member) => member.Name.Split('.') switch
    {
        [_, "boot", _, ..] => new("6a82cb45-1dd2-11b2-99a6-080020736631", "0xbe"),
        [_, "mirror" or "raidz", _, ..] => new("6a85cf4d-1dd2-11b2-99a6-080020736631", "0xbf"),
        _ => PartitionType,
    };

    public bool Plans(TypedCommand line) => line is ZpoolCommand or ZfsCommand;

    public Node? Build(TypedCommand line, StackBuilder stack) => line is ZpoolCommand pool ? Pool(pool, stack) : Dataset((ZfsCommand)line, stack);

    public TypedCommand? HolderOf(TypedCommand line, StorageSpec file) => line is ZfsCommand dataset ? file.Provider($"zpool:{dataset.Pool}") : null;

    public IEnumerable<string> NamesOf(TypedCommand line) => line switch
    {
        ZpoolCommand pool => [$"zpool:{pool.Name}"],
        ZfsCommand { Size: not null } volume => [$"zvol/{volume.Dataset}"],
        _ => [],
    };

    public IEnumerable<string> NamesOf(Node node) => node.Kind == DeviceKind.Zvol ? [$"zvol/{node.Name}"] : [];

    public IEnumerable<string> ExclusiveNamesOf(Node node) => node.Kind == DeviceKind.Zpool ? [$"zpool:{node.Name}"] : [];

    public string? Describe(Node node) => node.Kind == DeviceKind.Zpool ? null : node.Name;

    public IEnumerable<ImmutableArray<Member>> RedundantSets(TypedCommand line) =>
        line is ZpoolCommand pool ? pool.Vdevs.Where(vdev => vdev.Type is not null).Select(vdev => vdev.Members) : [];

    public (string Source, string[] Options) SourceOf(Node node) =>
        node.IsBlock ? (node.Path, []) : (node.Name, node.Device.LegacyMount ? [] : ["zfsutil"]);

    private static Node? Pool(ZpoolCommand command, StackBuilder stack)
    {
        var vdevs = command.Vdevs.Select(vdev => (vdev, members: stack.Members(vdev.Members))).ToList();
        if (vdevs.Exists(vdev => vdev.members is null))
        {
            return null;
        }

        var (datasets, forGrub) = (stack.PartsOf(command).Cast<ZfsCommand>().ToList(), stack.File.GrubReads(command));
        var onPartitions = vdevs.ConvertAll(pair => (pair.vdev, pair.members!.ConvertAll(stack.PartitionFor)));
        var pool = ZfsPool.Create(stack.Graph, command, onPartitions, datasets.Find(dataset => dataset.Dataset == command.Name), forGrub);
        if (pool is not null)
        {
            ZfsDatasets.Create(stack.Graph, pool, datasets, stack.Made);
            ZfsOptionProbe.Plan(stack.Graph, command, datasets, forGrub);
        }

        return pool;
    }

    private Node? Dataset(ZfsCommand command, StackBuilder stack)
    {
        if (HolderOf(command, stack.File) is not { } pool)
        {
            stack.Finder.Absent($"a 'zpool' line for {command.Pool}", command.Span, [], mayBeInside: false);
            return null;
        }

        return stack.Build(pool) is null || !stack.Made.TryGetValue(command, out var node) ? null
            : node.IsBlock ? stack.Fill(node, command)
            : node;
    }
}
