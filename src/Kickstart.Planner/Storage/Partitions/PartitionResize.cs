namespace Kickstart.Planner.Storage.Partitions;

/// <summary><c>part --onpart --resize</c>. A partition never moves, so it can grow only into the space right after it.</summary>
internal static class PartitionResize
{
    /// <summary>Gives each its fixed size at once, so that new partitions can use what is freed, and returns those that grow.</summary>
    public static List<PartitionRequest> Apply(StorageGraph graph, StorageSpec file, DeviceFinder finder, Partitioning partitioning)
    {
        List<PartitionRequest> growing = [];
        var wanted = file.All<PartCommand>().Where(part => part is { Resize: true, OnPart: not null })
            .Select(part => (Part: part, Found: finder.Present(part.OnPart!))).Where(pair => pair.Found.Count == 1).ToList();
        var spaces = wanted.Count == 0 ? [] : partitioning.FreeSpace().ToDictionary(space => space.Disk);
        foreach (var (part, node) in wanted.Select(pair => (pair.Part, pair.Found[0])).DistinctBy(pair => pair.Item2))
        {
            if (node.Kind != DeviceKind.Partition || DosTable.IsExtended(node))
            {
                graph.Report(StorageCodes.WrongKind, part.SpanOf("--resize"), $"{node} is not a partition that can be resized",
                    "leave out --resize");
                continue;
            }

            var disk = node.Parents[0];
            if (!spaces.TryGetValue(disk, out var space))
            {
                continue;
            }

            var request = SizeRequest.Of(part, file, graph);
            var asked = request.Asked(disk.Size, DiskSpace.Grain);
            var grows = request.Grows || request.TakesAll;
            node.Device = node.Device with { Source = part.Span };
            SetSize(graph, space, node, grows ? ByteSize.Max(asked, node.Size) : asked, part);
            if (grows)
            {
                growing.Add(new PartitionRequest(part, request) { Disks = [disk], Growing = node });
            }

            if (Resizing.Shrinks(node) && part.Format.Keep)
            {
                var wait = new WaitForDevice(node.Path, node.Device.OldSize, node.Device.Start);
                node.AtOldSize = graph.Steps.Add(Phase.Storage, "wait", node, $"Wait for {node.Path}", wait);
            }
        }

        return growing;
    }

    private static void SetSize(StorageGraph graph, DiskSpace space, Node partition, ByteSize size, PartCommand part)
    {
        var (start, logical) = (DiskSpace.StartOf(partition), DosTable.IsLogical(partition));
        var next = space.Kept.Find(other => DiskSpace.StartOf(other) > start && DosTable.IsLogical(other) == logical);
        var container = logical ? space.Kept.Find(DosTable.IsExtended) : null;
        var end = next is not null ? DiskSpace.StartOf(next) - (logical ? DosTable.Gap : default)
            : container is not null ? DiskSpace.EndOf(container)
            : space.End;
        if (size > partition.Size && (start + size > end || space.Closed))
        {
            var room = space.Closed ? partition.Size : ByteSize.Max(end - start, partition.Size);
            var obstacle = next?.Name ?? $"the end of {container ?? space.Disk}";
            graph.Report(
                StorageCodes.CannotResize, part.SpanOf("--size"),
                $"{partition} cannot grow to {size}: there is {room} before {obstacle}: short by {size - room}",
                "ask for less, or use --grow to take what there is");
            return;
        }

        Resizing.Record(partition, size);
    }
}
