namespace Kickstart.Planner.Storage.Technologies.Zfs;

internal sealed partial class ZfsTechnology
{
    public string FsType => "zfs";

    public List<Step>? Activate(StorageGraph graph, Node node, List<Step> after, SourceSpan line)
    {
        if (node is { Kind: DeviceKind.Zpool, Device.Active: false })
        {
            graph.Report(StorageCodes.WrongKind, line, $"{node} exists already, and is not imported", "import it in %pre");
            return null;
        }

        return after;
    }

    public Deactivation? Deactivate(Node node) => node.Kind == DeviceKind.Zpool
        ? new("Export", $"{node}", new RunTool("zpool", ["export", node.Name]) { Repeatable = true, Deadline = RunTool.LongDeadline })
        : null;

    public string? ParseRoot(string text) =>
        text.StartsWith("ZFS=", StringComparison.Ordinal) || text.StartsWith("zfs:", StringComparison.Ordinal)
            ? KernelValues.Plain(text[4..], "a dataset such as rpool/ROOT", "_.-:/ ")
            : null;

    public Func<IBootHost, string, INamedRoot> ReadArguments(IKernelArguments read)
    {
        var force = read.Flag("zfs_force") | read.Flag("zfsforce");
        return (host, dataset) => new ZfsRoot(host, dataset, force);
    }
}
