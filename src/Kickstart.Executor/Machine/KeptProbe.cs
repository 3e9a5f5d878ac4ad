using System.Text.RegularExpressions;
using Kickstart.Parser;
using Kickstart.Planner;

namespace Kickstart.Executor;

/// <summary>
/// Looks inside what a file keeps, leaving every byte as it is. The plan tells what that is, and each look may show more, such
/// as a group in a locked container, so planning and looking take turns.
/// </summary>
internal sealed partial class KeptProbe(MachineReader reader, ToolRunner tools, Func<ToolInput, CancellationToken, Task<byte[]>> readKey)
{
    private readonly Dictionary<string, (ByteSize? MinSize, bool? Empty)> facts = [];
    private readonly Dictionary<string, List<Device>> subvolumes = [];
    private readonly HashSet<string> visited = [];

    /// <summary>The inventory with all that was learnt. What was stopped or locked is so again, also after a failure.</summary>
    public async Task<Inventory> ProbeAsync(Inventory inventory, Func<Inventory, Plan> plan, CancellationToken cancellation)
    {
        var session = new ProbeSession(tools, readKey);
        var (now, known) = (inventory, inventory);
        try
        {
            while (plan(known) is var draft && Wanted(draft, known) is [_, ..] and var wanted)
            {
                var planned = draft.Devices.ToLookup(device => device.Id);
                foreach (var device in wanted)
                {
                    visited.Add(device.Id);
                    foreach (var id in WithAncestors(now, device.Id))
                    {
                        if (await session.StartAsync(now, now.AllDevices().First(one => one.Id == id), planned[id].FirstOrDefault(),
                            cancellation))
                        {
                            now = now with { Devices = (await reader.ReadAsync(checkUse: false, cancellation)).Inventory.Devices };
                        }
                    }

                    await LookAsync(now, device, cancellation);
                }

                known = Merge(inventory, now);
            }
        }
        finally
        {
            await session.CloseAsync();
        }

        return known;
    }

    /// <summary>The kept devices that have something to show, and were not looked at yet.</summary>
    private List<Device> Wanted(Plan draft, Inventory machine)
    {
        var existing = machine.AllDevices().ToDictionary(device => device.Id);
        var named = draft.Devices.Where(device => device.State is DeviceState.Keep or DeviceState.Resize && device.Source is not null
            && existing.TryGetValue(device.Id, out var found) && device.Kind != DeviceKind.Subvolume
            && (device.Key is not null || device.State == DeviceState.Resize
                || (!device.Formatted && (device.MountPoint is not null || found.Unseen))));

        // What a refused plan cannot find may lie on a stopped array, which a file that keeps a group need not name.
        var reachable = draft.DiskChoices.Where(choice => choice.Chosen).Select(choice => choice.Disk).ToHashSet();
        var hiding = machine.Devices.Where(device =>
            draft.IsRefused && device is { Kind: DeviceKind.Raid, Unseen: true, Active: false, Missing: 0 }
            && WithAncestors(machine, device.Id).All(id => existing[id].Kind != DeviceKind.Disk || reachable.Contains(id)));
        return [.. named.Concat(hiding).DistinctBy(device => device.Id).Where(device => !visited.Contains(device.Id)
            && WithAncestors(machine, device.Id).All(id => existing[id].Disk?.InUse is null))];
    }

    private static List<string> WithAncestors(Inventory machine, string id)
    {
        var (all, ids) = (machine.AllDevices().ToList(), new HashSet<string> { id });
        for (var index = all.Count - 1; index >= 0; index--)
        {
            ids.UnionWith(ids.Contains(all[index].Id) ? all[index].Parents : []);
        }

        return [.. all.Select(device => device.Id).Where(ids.Contains)];
    }

    private async Task LookAsync(Inventory machine, Device planned, CancellationToken cancellation)
    {
        var device = machine.AllDevices().First(one => one.Id == planned.Id);
        var resized = planned.State == DeviceState.Resize;
        if (planned.Formatted || device.FsType is null or "swap" or "zfs")
        {
            return;
        }

        try
        {
            if (device.FsType == "btrfs")
            {
                var btrfs = machine.Devices.First(one =>
                    one.Kind == DeviceKind.Btrfs && (one.Id == device.Id || one.Parents.Contains(device.Id)));
                using var mount = ReadOnlyMount.Untouched("btrfs", [.. btrfs.Parents.Select(machine.PathOf)]);
                var names = await mount.SubvolumesAsync(tools, cancellation);
                subvolumes[btrfs.Id] = [.. names.Select(name => btrfs.Subvolume(name) with { Empty = mount.IsEmpty(name, names) })];
                facts[btrfs.Id] = (null, mount.IsEmpty("", names));
                facts[device.Id] = (resized ? await mount.BtrfsMinimumAsync(tools, cancellation) : null, facts[btrfs.Id].Empty);
                return;
            }

            var minimum = resized ? await MinimumAsync(device, cancellation) : (ByteSize?)null;

            // Mounting also proves, before anything is written, that the install will be able to.
            using var look = planned.MountPoint is null ? null : ReadOnlyMount.Untouched(device.FsType, [device.Path!]);
            facts[device.Id] = (minimum, look?.IsEmpty("", []));
        }
        catch (IOException failure)
        {
            throw new RunException(MachineCodes.CannotProbe.At(planned.Source,
                $"cannot look at the {device.FsType} on {device.Name}: {failure.Message}",
                "check the file system, or let the file format it"));
        }
    }

    private async Task<ByteSize> MinimumAsync(Device device, CancellationToken cancellation)
    {
        const int BlockSizeField = 1024 + 24;
        if (device.FsType is not ("ext2" or "ext3" or "ext4"))
        {
            return device.Size;
        }

        // Without -f it wants a fresh e2fsck, which would write; the plan runs one before it resizes.
        var result = await tools.RunAsync("resize2fs", ["-P", "-f", device.Path!], cancellation);
        if (!result.Succeeded || MinimumBlocks().Match(result.Output) is not { Success: true } blocks)
        {
            throw new IOException($"resize2fs does not tell how far it can shrink: {result.Errors.Trim()}");
        }

        var bytes = Region.Open(device.Path!, device.Size.Bytes, 512);
        using (bytes.File)
        {
            return new ByteSize(1024L << bytes.Read(BlockSizeField, 4).I32(0)) * long.Parse(blocks.Groups[1].Value);
        }
    }

    /// <summary>What is seen now, in the state in which closing will leave it.</summary>
    private Inventory Merge(Inventory before, Inventory now)
    {
        var active = before.Devices.Where(device => device.Active).Select(device => device.Id).ToHashSet();
        Content? Learnt(string id, Content? content) =>
            content is not null && facts.TryGetValue(id, out var fact)
                ? content with { MinSize = fact.MinSize, Empty = fact.Empty }
                : content;

        var merged = before with
        {
            Disks =
            [
                .. before.Disks.Select(disk => disk with
                {
                    Content = Learnt(disk.Name, disk.Content),
                    Partitions = [.. disk.Partitions.Select(one => one with { Content = Learnt(one.Name, one.Content) })],
                }),
            ],
            Devices =
            [
                .. now.Devices.Select(device => (active.Contains(device.Id) ? device : device.Stopped()) with
                {
                    MinSize = facts.GetValueOrDefault(device.Id).MinSize,
                    Empty = facts.GetValueOrDefault(device.Id).Empty,
                    Unseen = device.Unseen && !subvolumes.ContainsKey(device.Id),
                }),
                .. subvolumes.Values.SelectMany(found => found),
            ],
        };
        return merged.WithBtrfsPaths();
    }

    [GeneratedRegex(@"minimum size of the filesystem: (\d+)")]
    private static partial Regex MinimumBlocks();
}
