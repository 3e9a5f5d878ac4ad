namespace Kickstart.Planner.Storage;

/// <summary>Refuses a stack that would be too high to read back. One line may add two devices, and a kept stack adds its own.</summary>
internal static class StackHeight
{
    public static void Check(StorageGraph graph)
    {
        // As an inventory counts: every btrfs is a device, and datasets and subvolumes lie directly on their pool or btrfs.
        var heights = new Dictionary<Node, int>();
        int Under(Node parent) => heights[parent] - (parent.Kind is DeviceKind.Dataset or DeviceKind.Subvolume ? 1 : 0);
        foreach (var node in graph.Nodes)
        {
            var own = node.Kind is DeviceKind.Disk or DeviceKind.Partition ? 0 : 1;
            var btrfs = node is { IsBlock: true, Device: { FsType: "btrfs", Formatted: true } } ? 1 : 0;
            heights[node] = node.Parents.Select(Under).DefaultIfEmpty().Max() + own + btrfs;
            if (heights[node] > Limits.StackHeight && node.Device.Source is { } line)
            {
                graph.Report(ParserCodes.Limit, line, $"past a limit: devices stacked more than {Limits.StackHeight} high",
                    "use fewer layers; an encrypted volume counts as two, and so does a volume group with its volume");
                return;
            }
        }
    }
}
