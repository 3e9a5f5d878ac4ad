namespace Kickstart.Planner.Storage.Technologies.Md;

internal sealed partial class MdTechnology : ILayout, IMemberRules
{
    public VolumeRole Role => VolumeRole.RaidMember;

    public ByteSize SmallestMember => ByteSize.MiB(8);

    public PartitionType PartitionType { get; } = new("a19d880f-05fc-4d3b-a006-743f0f84911e", "0xfd");

    public bool Plans(TypedCommand line) => line is RaidCommand;

    public Node? Build(TypedCommand line, StackBuilder stack) => line is RaidCommand raid && stack.Members(raid.Members) is { } members
        ? stack.Fill(raid.Format.Existing ? MdRaid.Find(stack.Graph, stack.Finder, raid, members) : MdRaid.Create(stack.Graph, raid, members), raid)
        : null;

    public IEnumerable<string> NamesOf(TypedCommand line) => MdRaid.Names(((RaidCommand)line).Device);

    public IEnumerable<string> NamesOf(Node node) => [.. MdRaid.Names(node.Name), node.Device.Path ?? node.Name];

    public IEnumerable<string> ExclusiveNamesOf(Node node) => new[] { MdRaid.PathOf(node.Name), node.Device.Path ?? "" }.Distinct();

    public string FlatName(Node node) => MdRaid.Canonical(node.Name);

    public IEnumerable<ImmutableArray<Member>> RedundantSets(TypedCommand line) => line is RaidCommand { Level: > 0 } raid ? [raid.Members] : [];
}
