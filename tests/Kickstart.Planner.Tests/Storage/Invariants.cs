namespace Kickstart.Planner.Tests;

/// <summary>What must hold of every plan, judged from the plan alone.</summary>
internal static class Invariants
{
    public static void Check(Plan plan)
    {
        var byId = plan.Devices.ToDictionary(device => device.Id);
        var staying = plan.Devices.Where(device => device.State != DeviceState.Destroy).ToList();
        var children = staying.SelectMany(device => device.Parents.Select(parent => (parent, device)))
            .ToLookup(pair => pair.parent, pair => pair.device);
        var seen = new HashSet<string>();
        foreach (var device in plan.Devices)
        {
            Assert.All(device.Parents, parent => Assert.Contains(parent, seen));
            seen.Add(device.Id);
        }

        foreach (var device in staying)
        {
            Assert.All(device.Parents, parent => Assert.NotEqual(DeviceState.Destroy, byId[parent].State));
            Assert.True(device.Size > ByteSize.Zero, device.Id);
            ChildrenFit(device, [.. children[device.Id]], byId);
        }

        ActionsFollowWhatTheyNeed(plan, staying);
        KeptDataIsNotErased(plan, staying);
    }

    /// <summary>All that each action waits for. It also shows that ids are unique, and that the list is in a workable order.</summary>
    public static Dictionary<string, HashSet<string>> Ancestors(Plan plan)
    {
        var before = new Dictionary<string, HashSet<string>>();
        foreach (var action in plan.Actions)
        {
            before.Add(action.Id, [.. action.After.SelectMany(id => before[id].Append(id))]);
        }

        return before;
    }

    private static void ChildrenFit(Device device, List<Device> children, Dictionary<string, Device> byId)
    {
        var partitions = children.FindAll(child => child.Kind == DeviceKind.Partition);
        var extended = partitions.Find(partition => partition.PartitionType == DosTable.ExtendedType);
        var logicals = partitions.FindAll(partition => extended is not null && partition.Number > 4);
        var end = device.Size.Bytes - (device.Table == TableKind.Gpt ? 16384 + device.Disk!.LogicalSector : 0);
        Apart(partitions.Except(logicals), Planned.MiB, end, gap: 0);
        Apart(logicals, extended?.Start!.Value.Bytes ?? 0, (extended?.Start + extended?.Size)?.Bytes ?? 0, gap: Planned.MiB);
        Assert.Equal(partitions.Count, partitions.DistinctBy(partition => partition.Number).Count());
        if (device is { Kind: DeviceKind.VolGroup, State: DeviceState.Create })
        {
            Assert.All(children, volume => Assert.Equal(0, volume.Size.Bytes % device.ExtentSize!.Value.Bytes));
            Assert.InRange(device.Free!.Value.Bytes, 0, device.Size.Bytes - children.Sum(volume => volume.Size.Bytes));
        }

        if (device is { Kind: DeviceKind.Raid or DeviceKind.Luks or DeviceKind.VolGroup or DeviceKind.Zpool, State: DeviceState.Create })
        {
            Assert.True(device.Size < device.Parents.Select(parent => byId[parent].Size).Sum(), device.Id);
        }
    }

    private static void Apart(IEnumerable<Device> partitions, long from, long to, long gap)
    {
        foreach (var partition in partitions.OrderBy(partition => partition.Start))
        {
            var (start, size) = (partition.Start!.Value.Bytes, partition.Size.Bytes);
            Assert.True(partition.State != DeviceState.Create || (start % Planned.MiB == 0 && size % Planned.MiB == 0), partition.Id);
            Assert.True(start >= from + gap && start + size <= to, $"{partition.Id} lies outside {from + gap}..{to}");
            from = start + size;
        }
    }

    private static void ActionsFollowWhatTheyNeed(Plan plan, List<Device> staying)
    {
        var before = Ancestors(plan);
        var work = plan.Actions.Where(action => action.Phase is Phase.Storage or Phase.Mount).ToList();
        foreach (var device in staying.Where(device =>
            device is { State: DeviceState.Create, Path: not null, Kind: not DeviceKind.Btrfs, PartitionType: not DosTable.ExtendedType }))
        {
            var maker = work.First(action =>
                (action.Writes is [var first, ..] && first == device.Id && device.Kind != DeviceKind.Partition)
                || (action is WaitForDevice wait && wait.Path == device.Path));
            var users = work.Where(action => action != maker && action switch
            {
                RunTool run => run.Arguments.SelectMany(argument => argument.Split(',')).Contains(device.Path),
                Mount mount => mount.Device == device.Path,
                Erase erase => erase.Path == device.Path,
                _ => false,
            });
            Assert.All(users, user => Assert.Contains(maker.Id, before[user.Id]));
        }

        // Nothing is written by two actions at once, and nothing is released before all that lies on it.
        foreach (var writers in plan.Actions.SelectMany(action => action.Writes.Select(id => (id, action)))
            .GroupBy(pair => pair.id, pair => pair.action))
        {
            var exclusive = writers.Where(action => !action.Id.StartsWith("start:", StringComparison.Ordinal)).ToList();
            Assert.All(exclusive.Zip(exclusive.Skip(1)), pair => Assert.Contains(pair.First.Id, before[pair.Second.Id]));
        }

        var releases = plan.Actions.Where(action => action.Phase == Phase.Release).ToLookup(action => action.Writes[0]);
        Assert.All(
            releases.SelectMany(group => group), release => Assert.All(work, action => Assert.Contains(action.Id, before[release.Id])));
        foreach (var device in staying)
        {
            var pairs = device.Parents.SelectMany(parent => releases[parent]).Where(lower => lower is not Unmount)
                .SelectMany(lower => releases[device.Id].Select(upper => (lower, upper)));
            Assert.All(pairs, pair => Assert.Contains(pair.upper.Id, before[pair.lower.Id]));
        }
    }

    private static void KeptDataIsNotErased(Plan plan, List<Device> staying)
    {
        foreach (var kept in staying
            .Where(device => device is { Kind: DeviceKind.Partition, State: not DeviceState.Create, Formatted: false }))
        {
            var erases = plan.Actions.OfType<Erase>().Where(erase => erase.Path == plan.Named(kept.Parents[0]).Path)
                .SelectMany(erase => erase.Ranges);
            var size = ByteSize.Min(kept.Size, kept.OldSize ?? kept.Size);
            Assert.True(
                kept.PartitionType == DosTable.ExtendedType
                    || erases.All(range => range.Start + range.Size <= kept.Start || range.Start >= kept.Start + size),
                $"{kept.Id} is erased");
            Assert.DoesNotContain(plan.Actions, action => action.Destructive && action.Writes.Contains(kept.Id));
        }
    }
}
