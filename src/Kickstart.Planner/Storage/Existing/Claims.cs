namespace Kickstart.Planner.Storage.Existing;

/// <summary>The only way by which a line comes to write on a device.</summary>
internal static class Claims
{
    /// <summary>
    /// Takes a device for one line. What it holds is overwritten if the line <paramref name="overwrites"/>;
    /// otherwise it must be new, blank or already given up.
    /// </summary>
    public static bool Take(StorageGraph graph, Node node, SourceSpan line, bool overwrites)
    {
        if ((node.TakenBy ?? node.KeptBy) is { } other)
        {
            graph.Report(
                StorageCodes.UsedTwice, line, $"line {other.Line} {(node.TakenBy is null ? "keeps what is on" : "already uses")} {node}",
                "give each line a device of its own", other);
            return false;
        }

        if (!overwrites && node.HoldsData && node.ClearedBy is null)
        {
            graph.Report(
                StorageCodes.NotBlank, line, $"{node} holds {node.Content?.Type ?? "data"}, which the file has not given up",
                node.Kind == DeviceKind.Disk
                    ? Advice.ToFree(graph, node)
                    : $"if that may go, declare the member with 'part ... --onpart={node.Name}'");
            return false;
        }

        node.TakenBy = Empty(graph, node, line) ? line : null;
        return node.TakenBy is not null;
    }

    /// <summary>Erases what a device holds, if it exists and that has not been planned yet.</summary>
    public static bool Empty(StorageGraph graph, Node node, SourceSpan line)
    {
        if (!node.IsBlock || DosTable.IsExtended(node))
        {
            var what = node.IsBlock ? "an extended partition" : "not a block device";
            graph.Report(StorageCodes.WrongKind, line, $"{node} is {what}, so nothing can be put on it",
                "name a partition, an array or a volume");
            return false;
        }

        if (!node.Exists || node.Device.Formatted)
        {
            return true;
        }

        if (!(node.Kind == DeviceKind.Disk ? GivesUpWholeDisk(graph, node, line) : Kept.Start(graph, node, line)))
        {
            return false;
        }

        Teardown.Clear(node, line);
        node.Device = node.Device with { Formatted = true, Source = line };
        var old = node.Partitions.ToList();
        var erase = node.Kind == DeviceKind.Disk ? Wiping.OnDisk(node, [node, .. old]) : Wiping.Of(node);

        // A partition or volume that somebody made may hold data that has no signature.
        node.Ready = graph.Steps.Build(
            "erase", node, node.Content is { } content ? $"Erase the {content.Type} on {node}" : $"Erase old signatures on {node}",
            erase with { Destructive = node.HoldsData || node.Kind != DeviceKind.Disk },
            node.Ready, PartitionTable.Forget(graph, node, old)).Writing(old);
        return true;
    }

    /// <summary>Whether a line may use a disk whole: it must be within reach, and blank or cleared.</summary>
    public static bool GivesUpWholeDisk(StorageGraph graph, Node disk, SourceSpan line)
    {
        if (!graph.Reaches(disk, line))
        {
            return false;
        }

        var kept = disk.Partitions.Where(partition => partition.Stays).ToList();
        if (disk.ClearedBy is null && !Clearing.IsBlank(disk) && (disk.Content is not null || kept.Count > 0 || !disk.Partitions.Any()))
        {
            var holds = disk.Content is { } content ? Wording.Signature(content.Type, null)
                : kept.Count > 0 ? Words.List(kept)
                : "a partition table";
            graph.Report(StorageCodes.NotBlank, line, $"this line takes all of {disk}, which holds {holds}", Advice.ToFree(graph, disk));
            return false;
        }

        if (disk.Partitions.FirstOrDefault(partition => !partition.Exists) is { Device.Source: var other })
        {
            graph.Report(StorageCodes.UsedTwice, line, $"line {other!.Line} already uses {disk}",
                "give each line a device of its own", other);
            return false;
        }

        disk.Device = disk.Device with { Table = null, OwnUuid = null };
        return true;
    }

    /// <summary>Takes the members of a new array, group, pool or file system, and marks them as such.</summary>
    public static bool TakeMembers(StorageGraph graph, List<Node> members, string signature, SourceSpan line, bool overwrites = false)
    {
        var all = true;
        foreach (var member in members)
        {
            all &= Take(graph, member, line, overwrites);
            member.Device = member.Device with { MemberType = signature, Formatted = true };
        }

        return all;
    }

    public static bool AreLargeEnough(StorageGraph graph, IEnumerable<Node> nodes, ByteSize least, string what, SourceSpan line)
    {
        if (nodes.FirstOrDefault(node => node.Size < least) is not { } small)
        {
            return true;
        }

        graph.Report(
            StorageCodes.NoRoom, line, $"{what} needs {least}, but {small} has {small.Size}: short by {least - small.Size}",
            "make it, or what it lies on, larger", small.Parents.Prepend(small).Select(node => node.Device.Source));
        return false;
    }

    public static void WarnOfSharedDisks(StorageGraph graph, IEnumerable<Node> members, SourceSpan line)
    {
        var byDisk = members.SelectMany(member => member.Disks.Select(disk => (disk, member)))
            .ToLookup(pair => pair.disk, pair => pair.member);
        if (byDisk.FirstOrDefault(group => group.Count() > 1) is { } shared)
        {
            graph.Report(
                StorageCodes.SharedDisk, line, $"{Words.List(shared)} all lie on {shared.Key}, and fail together with it",
                "put each member on a disk of its own", shared.Select(member => member.Device.Source));
        }
    }
}
