using Kickstart.Parser;

namespace Kickstart.Planner;

internal sealed partial class BtrfsTechnology : IActivation, ISpanningRoot
{
    public string DegradedOption => "degraded";

    public string DegradedHelp => "see 'btrfs filesystem show'";

    /// <summary>The kernel mounts a btrfs only once it has been shown every member.</summary>
    public static Step Scan(StorageGraph graph, Node volume, List<Step> after)
    {
        graph.Modules.Add("btrfs");
        var scan = new RunTool("btrfs", ["device", "scan", .. volume.Parents.Select(member => member.Path)]);
        return graph.Steps.Add(Phase.Storage, "scan", volume, $"Show the kernel the members of {volume}", scan, after);
    }

    public List<Step> Activate(StorageGraph graph, Node node, List<Step> after, SourceSpan line) =>
        node is { Kind: DeviceKind.Btrfs, Parents.Count: > 1 } ? [Scan(graph, node, after)] : after;

    public IEnumerable<string> MemberOptions(UdevDevice member, ImmutableArray<UdevDevice> devices) =>
        devices.Where(other => other.Type == Signature && other.Uuid == member.Uuid).Select(other => $"device={other.Path}");
}
