namespace Kickstart.Planner.Storage.Existing;

/// <summary>What goes when a device is given up, and the steps that take it down from the top.</summary>
internal static class Teardown
{
    /// <summary>Removes a device with all that lies on it.</summary>
    public static void Destroy(Node top, SourceSpan line)
    {
        foreach (var node in Traversal.BreadthFirst<Node>(top.Stays ? [top] : [], node => node.Children.Where(child => child.Stays)))
        {
            node.ClearedBy = line;
            node.Device = node.Device with { State = DeviceState.Destroy };
        }
    }

    /// <summary>Gives up what a device holds. The device itself stays.</summary>
    public static void Clear(Node node, SourceSpan line)
    {
        node.Children.ForEach(child => Destroy(child, line));
        node.ClearedBy ??= line;
        node.Device = node.Device with
        {
            Replaces = node.Content ?? (node.HasForeignTable ? Content.Unknown : null),
            FsType = null,
            Label = null,
            Uuid = null,
            MemberType = null,
            MemberUuid = null,
            MountedAt = null,
            MinSize = null,
            Empty = null,
            Unseen = false,
        };
    }

    public static void Plan(StorageGraph graph)
    {
        var gone = new Dictionary<Node, Step>();
        foreach (var node in Enumerable.Reverse(graph.Nodes))
        {
            if (node.IsDestroyed)
            {
                gone[node] = node.Device.Active && node.Technology?.Deactivate(node) is { } stop
                    ? graph.Steps.Add(Phase.Teardown, "stop", node, $"{stop.Verb} old {stop.Subject}",
                        stop.Tool with { Source = node.ClearedBy }, node.Vacated)
                        .Writing([node])
                    : node.Vacated;
                node.Parents.ForEach(parent => parent.Vacated.After.Add(gone[node]));
                Check(graph, node);
            }
            else if (node is { Kind: DeviceKind.Partition, ClearedBy: not null })
            {
                node.Parents[0].Vacated.After.Add(node.Vacated);
            }
        }

        FreeNames(graph, gone);
    }

    private static void Check(StorageGraph graph, Node node)
    {
        if (node.Started)
        {
            graph.Report(
                StorageCodes.ReusesRemoved, node.KeptBy ?? node.Device.Source,
                $"{node} is needed here, but line {node.ClearedBy!.Line} destroys it",
                "change one of the two lines", node.ClearedBy);
        }

        var staying = node.Kind == DeviceKind.Partition ? [] : node.Parents.FindAll(parent => parent.ClearedBy is null);
        if (staying.Count == 0)
        {
            return;
        }

        var barred = staying.SelectMany(parent => parent.Disks).FirstOrDefault(graph.OutOfReach.ContainsKey);
        graph.Report(
            StorageCodes.SpansKeptDisk, node.ClearedBy,
            $"{node} lies on {Words.List(node.Parents.Except(staying))}, which this line gives up, "
                + $"and on {Words.List(staying)}, which must stay"
                + (barred is null ? "" : $" ({barred}: {graph.OutOfReach[barred]})"),
            $"to leave {node} whole, give up none of its members"
                + (barred is null && !staying.SelectMany(parent => parent.Disks).Any(disk => Advice.Keeps(graph, disk))
                    ? "; if it may go, give up all of them"
                    : ""));
    }

    /// <summary>A new device waits for an old one of its name to go. If that one stays, the two would clash at every boot.</summary>
    private static void FreeNames(StorageGraph graph, Dictionary<Node, Step> gone)
    {
        static IEnumerable<string> Keys(Node node) => node.Technology?.ExclusiveNamesOf(node) ?? [];

        var holders = graph.Nodes.SelectMany(node => Keys(node).Select(key => (key, node))).ToLookup(pair => pair.key, pair => pair.node);
        foreach (var node in graph.Nodes.Where(node => !node.Exists))
        {
            foreach (var other in Keys(node).SelectMany(key => holders[key].TakeWhile(holder => holder != node)))
            {
                if (gone.TryGetValue(other, out var step))
                {
                    node.Vacated.After.Add(step);
                    continue;
                }

                graph.Report(
                    StorageCodes.NameInUse, node.Device.Source,
                    $"the new {node} on {Words.List(node.Disks)} has the name of one on {Words.List(other.Disks)}"
                        + (other.Exists ? ", which stays" : ""),
                    "choose another name", other.Device.Source);
            }
        }
    }
}
