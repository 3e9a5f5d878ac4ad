namespace Kickstart.Planner.Storage.Technologies.Md;

/// <summary>Linux software RAID.</summary>
internal sealed partial class MdTechnology : IStorageTechnology
{
    public string Signature => "linux_raid_member";

    public string MemberCaption => "RAID member";

    public ImmutableArray<KindTraits> Kinds { get; } =
    [
        new(DeviceKind.Raid, "raid", "array")
        {
            IsBlock = true, JoinsMembers = true, HasOwnSize = true, TagsMembers = true,
            MatchesByName = false, MayLackMembersWhenNew = true, DirectlyInDev = true,
            Modules = ["md_mod", "raid0", "raid1", "raid10", "raid456"],
            Caption = array => array.Level ?? "RAID", Colour = "#fbdcae", UsualPath = (name, _) => $"/dev/md/{name}",
        },
    ];

    public TechnologyNeeds Needs { get; } = new(new ToolPackage("mdadm", null, ["mdadm"]))
    {
        BootTools = ["mdadm"],
        RootArgument = "rd.md.uuid=",
        KernelNames = "md*",
        ResyncLimits = ["/proc/sys/dev/raid/speed_limit_min", "/proc/sys/dev/raid/speed_limit_max"],
        UdevRules = ["63-md-raid-arrays.rules"],
        StateFolder = "/run/mdadm",
    };

    public MemberRules Members { get; } = new(VolumeRole.RaidMember, ByteSize.MiB(8), new("a19d880f-05fc-4d3b-a006-743f0f84911e", "0xfd"));

    public bool Plans(TypedCommand line) => line is RaidCommand;

    public Node? Build(TypedCommand line, StackBuilder stack) => line is RaidCommand raid && stack.Members(raid.Members) is { } members
        ? stack.Fill(raid.Format.Existing ? MdRaid.Find(stack, raid, members) : MdRaid.Create(stack.Graph, raid, members), raid)
        : null;

    public IEnumerable<string> NamesOf(TypedCommand line) => MdRaid.Names(((RaidCommand)line).Device);

    public IEnumerable<string> NamesOf(Node node) => [.. MdRaid.Names(node.Name), node.Device.Path ?? node.Name];

    public IEnumerable<string> ExclusiveNamesOf(Node node) => new[] { MdRaid.PathOf(node.Name), node.Device.Path ?? "" }.Distinct();

    public string FlatName(Node node) => MdRaid.Canonical(node.Name);

    public IEnumerable<ImmutableArray<Member>> RedundantSets(TypedCommand line) =>
        line is RaidCommand { Level: > 0 } raid ? [raid.Members] : [];

    public IEnumerable<string> ModulesPresent(Func<string, string[]> procLines) => procLines("mdstat").Take(1)
        .SelectMany(line => line.Split(['[', ']', ' ']).Append("md_mod")).Select(name => name == "raid5" ? "raid456" : name);
}
