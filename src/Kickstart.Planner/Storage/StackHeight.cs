namespace Kickstart.Planner.Storage;

/// <summary>Refuses a stack that would be too high to read back. One line may add two devices, and a kept stack adds its own.</summary>
internal static class StackHeight
{
    public static void Check(StorageGraph graph)
    {
        // As an inventory counts: every btrfs is a device, and datasets and subvolumes lie directly on their pool or btrfs.
        var heights = new Dictionary<Node, int>();
        int Under(Node parent) => heights[parent] - (parent.Traits.IsFileSystemPart ? 1 : 0);
        foreach (var node in graph.Nodes)
        {
            var own = node.Kind is DeviceKind.Disk or DeviceKind.Partition ? 0 : 1;
            var holdsDevice = node is { IsBlock: true, Device.Formatted: true }
                && StorageTechnologies.Signing(node.Device.FsType) is not null;
            heights[node] = node.Parents.Select(Under).DefaultIfEmpty().Max() + own + (holdsDevice ? 1 : 0);
            if (heights[node] > Limits.StackHeight && node.Device.Source is { } line)
            {
                graph.Report(ParserCodes.Limit, line, $"past a limit: devices stacked more than {Limits.StackHeight} high",
                    "use fewer layers; an encrypted volume counts as two, and so does a volume group with its volume");
                return;
            }
        }
    }
}
