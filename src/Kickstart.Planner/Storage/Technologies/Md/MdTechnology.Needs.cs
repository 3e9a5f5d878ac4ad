namespace Kickstart.Planner.Storage.Technologies.Md;

internal sealed partial class MdTechnology : INeeds
{
    public TechnologyNeeds Needs { get; } = new()
    {
        Tools = ["mdadm"],
        Modules = [(DeviceKind.Raid, ["md_mod", "raid0", "raid1", "raid10", "raid456"])],
        Package = new("mdadm", null, ["mdadm"]),
        BootTools = ["mdadm"],
        UdevRules = ["63-md-raid-arrays.rules"],
        DirectlyInDev = [DeviceKind.Raid],
    };

    public IEnumerable<string> ModulesPresent(Func<string, string[]> procLines) => procLines("mdstat").Take(1)
        .SelectMany(line => line.Split(['[', ']', ' ']).Append("md_mod")).Select(name => name == "raid5" ? "raid456" : name);
}
