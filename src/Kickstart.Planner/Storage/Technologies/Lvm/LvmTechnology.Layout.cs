namespace Kickstart.Planner.Storage.Technologies.Lvm;

internal sealed partial class LvmTechnology : INestedLayout, IMemberRules, IResizableMember
{
    public VolumeRole Role => VolumeRole.PhysicalVolume;

    public ByteSize SmallestMember => ByteSize.MiB(8);

    public PartitionType PartitionType { get; } = new("e6d6d379-f507-44c2-a23c-238f2a3df928", "0x8e");

    public bool Plans(TypedCommand line) => line is VolGroupCommand or LogVolCommand;

    public Node? Build(TypedCommand line, StackBuilder stack)
    {
        if (line is LogVolCommand volume)
        {
            var node = stack.Build(HolderOf(volume, stack.File)!) is null ? null : stack.Made.GetValueOrDefault(volume);
            return node?.Kind == DeviceKind.ThinPool ? node : stack.Fill(node, volume);
        }

        var command = (VolGroupCommand)line;
        var volumes = stack.PartsOf(command).Cast<LogVolCommand>().ToList();
        var group = stack.Members(command.Members) is not { } members ? null
            : command.Existing ? VolumeGroup.Find(stack.Graph, stack.Finder, command, members)
            : VolumeGroup.Create(stack.Graph, command, members, volumes.Count);
        if (group is not null)
        {
            new LogicalVolumes(stack.Graph, stack.File, stack.Finder, group, stack.Made).Lay(command, volumes);
        }

        return group;
    }

    public TypedCommand? HolderOf(TypedCommand line, StorageSpec file) =>
        line is LogVolCommand volume ? file.Provider(VolumeGroup.Key(volume.VolumeGroup)) : null;

    /// <summary>A volume whose group has no line is in a group that exists.</summary>
    public IEnumerable<TypedCommand> ImpliedLines(StorageSpec file) => file.All<LogVolCommand>().Where(volume => HolderOf(volume, file) is null)
        .DistinctBy(volume => volume.VolumeGroup).Select(volume => new VolGroupCommand(volume.Source, volume.VolumeGroup) { Existing = true });

    public IEnumerable<string> NamesOf(TypedCommand line) =>
        line is LogVolCommand volume ? PathsOf(volume.VolumeGroup, volume.Name) : [VolumeGroup.Key(((VolGroupCommand)line).Name)];

    public IEnumerable<string> NamesOf(Node node) => node.Kind switch
    {
        DeviceKind.LogVol => PathsOf(LogicalVolumes.GroupOf(node).Name, node.Name),
        DeviceKind.VolGroup => [VolumeGroup.Key(node.Name)],
        _ => [],
    };

    public IEnumerable<string> ExclusiveNamesOf(Node node) => node.Kind == DeviceKind.VolGroup ? NamesOf(node) : [];

    public string FlatName(Node node) => LogicalVolumes.MapperName(LogicalVolumes.GroupOf(node).Name, node.Name);

    public bool Resize(StorageGraph graph, Node member, VolumeCommand line)
    {
        if (Resizing.Shrinks(member))
        {
            return Resizing.Refuse(graph, member, line, $"{Signature} cannot be shrunk here");
        }

        VolumeGroup.Grow(graph, member, member.Children.Find(child => child.Exists));
        SecondRun.NoteHalfGrown(graph, member, line.SpanOf("--resize"), "pvresize");
        return true;
    }

    private static string[] PathsOf(string group, string volume) => [$"{group}/{volume}", $"mapper/{LogicalVolumes.MapperName(group, volume)}"];
}
