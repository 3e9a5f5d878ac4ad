using static Kickstart.Planner.Tests.Planned;

namespace Kickstart.Planner.Tests;

/// <summary>Over generated machines: all that a plan overwrites is listed, and the list is part of the id.</summary>
public sealed class LossPropertyTests
{
    private const int Machines = 120;

    [Fact]
    public void Every_device_whose_bytes_are_overwritten_is_listed_as_destroyed()
    {
        var overwritten = 0;
        foreach (var (seed, machine, _, plan) in Plans())
        {
            var listed = Losses.Of(plan).Select(loss => loss.Device.Id.Replace("old:", "")).ToHashSet();
            var dead = Overwritten(machine, plan);
            overwritten += dead.Count;
            Assert.True(dead.IsSubsetOf(listed), $"Seed {seed} does not list {string.Join(' ', dead.Except(listed))}");
        }

        Assert.InRange(overwritten, 2 * Machines, int.MaxValue);
    }

    [Fact]
    public void Any_change_to_that_list_outside_a_container_changes_the_id()
    {
        var (changed, hidden) = (0, 0);
        foreach (var (seed, machine, document, plan) in Plans())
        {
            foreach (var (other, isInContainer) in Changes(machine, new Random(seed)))
            {
                var next = Planning.Plan(document, other, seed: 1);
                if (next.IsRefused || Listed(next).SequenceEqual(Listed(plan)))
                {
                    continue;
                }

                (changed, hidden) = isInContainer ? (changed, hidden + 1) : (changed + 1, hidden);
                Assert.True(isInContainer == (next.Id == plan.Id), $"Seed {seed}: {string.Join("; ", Listed(next).Except(Listed(plan)))}");
            }
        }

        Assert.InRange(changed, Machines, int.MaxValue);
        Assert.InRange(hidden, 10, int.MaxValue);
    }

    private static IEnumerable<string> Listed(Plan plan) => Losses.Of(plan).Select(loss =>
        $"{loss.Name} {loss.Size.Bytes} {loss.Kind} {loss.Held} {loss.Device.Uuid} {loss.Device.MemberUuid} {loss.Device.Replaces?.Uuid}");

    /// <summary>Judged from the commands alone: the ranges that are zeroed, the nodes that are formatted, and all above.</summary>
    private static HashSet<string> Overwritten(Inventory machine, Plan plan)
    {
        var formatted = plan.Actions.OfType<RunTool>().Where(run => run.Tool.StartsWith("mk", StringComparison.Ordinal))
            .Select(run => run.Arguments[^1]).ToHashSet();
        var zeroed = plan.Actions.OfType<Erase>().SelectMany(erase => erase.Ranges, (erase, range) => (erase.Path, range))
            .ToLookup(pair => pair.Path, pair => pair.range);
        var (hit, dead) = (new HashSet<string>(), new HashSet<string>());
        foreach (var disk in machine.Disks)
        {
            hit.UnionWith(zeroed.Contains(disk.Path) && disk.Partitions.IsEmpty ? [disk.Name] : []);
            dead.UnionWith(hit.Contains(disk.Name) && disk.Content is not null ? [disk.Name] : []);
            var made = plan.Devices
                .Where(device => device.State == DeviceState.Create && device.Parents.Contains(disk.Name) && device.Start is not null)
                .Select(device => new ByteRange(device.Start!.Value, device.Size));
            dead.UnionWith(disk.Partitions.Where(partition => zeroed.Contains(disk.PartitionPath(partition.Number))
                    || zeroed[disk.Path].Concat(made)
                        .Any(range => range.Start < partition.Start + partition.Size && partition.Start < range.Start + range.Size))
                .Select(partition => partition.Name));
        }

        foreach (var device in machine.Devices)
        {
            var isFormatted = device.Path is { } path && (formatted.Contains(path) || zeroed.Contains(path));
            dead.UnionWith(isFormatted || device.Parents.Any(parent => dead.Contains(parent) || hit.Contains(parent)) ? [device.Id] : []);
        }

        return dead;
    }

    private static IEnumerable<(Inventory Machine, bool IsInContainer)> Changes(Inventory machine, Random random)
    {
        Content? Changed(Content? content) => random.Next(3) switch
        {
            0 => (content ?? new Content("xfs")) with { Uuid = "changed" },
            1 when content is { Type: "ext4" } => content with { Label = "changed" },
            _ => content is { Type: "ext4" } ? new Content("xfs") : content,
        };

        foreach (var (index, disk) in machine.Disks.Index())
        {
            var other = disk.Partitions is [var first, .. var rest]
                ? disk with { Partitions = [first with { Content = Changed(first.Content) }, .. rest] }
                : disk with { Content = Changed(disk.Content) };
            yield return (machine with { Disks = machine.Disks.SetItem(index, other) }, false);
        }

        var locked = new HashSet<string>();
        foreach (var (index, device) in machine.Devices.Index())
        {
            locked.UnionWith(device.Kind == DeviceKind.Luks || device.Parents.Any(locked.Contains) ? [device.Id] : []);
            var isLeaf = !machine.Devices.Any(other => other.Parents.Contains(device.Id));
            var isLocked = locked.Contains(device.Id);
            if (device.Kind is DeviceKind.VolGroup or DeviceKind.Zpool)
            {
                var kind = device.Kind == DeviceKind.Zpool ? DeviceKind.Dataset : DeviceKind.LogVol;
                var added = new Device("added", "added", kind, ByteSize.MiB(8)) { Parents = [device.Id] };
                yield return (machine with { Devices = machine.Devices.Add(added) }, isLocked);
            }
            else if (isLeaf)
            {
                Device[] others = [device with { Uuid = "changed" }, device with { Label = "changed" }, device with { FsType = "f2fs" }];
                yield return (machine with { Devices = machine.Devices.SetItem(index, others[random.Next(others.Length)]) }, isLocked);
            }

            if (device.Kind == DeviceKind.LogVol && isLeaf)
            {
                yield return (machine with { Devices = machine.Devices.SetItem(index, device with { Size = device.Size / 2 }) }, isLocked);
                yield return (machine with { Devices = machine.Devices.RemoveAt(index) }, isLocked);
            }
        }
    }

    private static IEnumerable<(int Seed, Inventory Machine, Document Document, Plan Plan)> Plans() =>
        from seed in Enumerable.Range(0, Machines)
        let machine = InventoryGenerator.Machine(seed)
        from text in InventoryGenerator.Files(machine, new Random(~seed))
        let document = Parse(text)
        let plan = Planning.Plan(document, machine, seed: 1)
        where !plan.IsRefused
        select (seed, machine, document, plan);
}
