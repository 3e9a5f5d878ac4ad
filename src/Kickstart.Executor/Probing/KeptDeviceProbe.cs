using System.Text.RegularExpressions;

namespace Kickstart.Executor.Probing;

/// <summary>
/// Looks inside what a file keeps, leaving every byte as it is. The plan tells what that is, and each look may show more, such
/// as a group in a locked container, so planning and looking take turns.
/// </summary>
internal sealed partial class KeptDeviceProbe(
    MachineReader reader, Func<ToolInput, CancellationToken, Task<byte[]>> readKey, ReleaseJournal? journal = null)
{
    private readonly Dictionary<string, (ByteSize? MinSize, bool? Empty)> facts = [];
    private readonly Dictionary<string, List<Device>> parts = [];
    private readonly HashSet<(string, DeviceState, string?)> visited = [];
    private readonly Dictionary<string, RunException> failures = [];
    private readonly HashSet<string> unfilled = [];

    /// <summary>The inventory with all that was learnt. What was stopped or locked is so again, also after a failure.</summary>
    public async Task<Inventory> ProbeAsync(Inventory inventory, Func<Inventory, Plan> plan, CancellationToken cancellation)
    {
        var session = new ProbeSession(reader, inventory, readKey, journal ?? new ReleaseJournal());
        var (known, draft) = (inventory, plan(inventory));
        try
        {
            while (Wanted(draft, known).FindAll(device => !visited.Contains(VisitOf(device))) is [_, ..] and var wanted)
            {
                visited.UnionWith(wanted.Select(VisitOf));
                foreach (var device in wanted.Where(device => !failures.ContainsKey(device.Id)))
                {
                    await VisitAsync(session, draft, device, cancellation);
                }

                known = Merge(inventory, session.Found);
                draft = plan(known);
            }
        }
        finally
        {
            await session.CloseAsync();
        }

        // A plan that seeks a group tries every locked container, and one that it turns out not to need may have another key.
        return Wanted(draft, known).Select(device => failures.GetValueOrDefault(device.Id)).FirstOrDefault(failure => failure is not null)
            is { } needed ? throw needed : known;
    }

    /// <summary>Mounts the file systems that a plan keeps for its new system, and gives a look their folders by mount point.</summary>
    /// <param name="inventory">The one that <see cref="ProbeAsync"/> was given.</param>
    public async Task<T> WhileMountedAsync<T>(
        Inventory inventory, Plan plan, Func<Dictionary<string, string>, T> look, CancellationToken cancellation)
    {
        var session = new ProbeSession(reader, inventory, readKey, journal ?? new ReleaseJournal());
        var mounts = new Dictionary<string, ReadOnlyMount>();
        try
        {
            foreach (var step in plan.Actions.OfType<Mount>().IntersectBy(PayloadPlanner.KeptMounts(plan.Devices), step => step.MountPoint))
            {
                var planned = plan.Devices.First(device => device.State != DeviceState.Destroy && device.MountPoint == step.MountPoint);
                var whole = plan.Machine.SpanningFileSystem(planned.ShowsOnlyMounted() ? planned.Parents[0] : planned.Id);
                if (whole is null && planned.Kind.Traits().IsFileSystem)
                {
                    continue;
                }

                foreach (var id in WithAncestors(plan.Machine, whole?.Id ?? planned.Id))
                {
                    await session.StartAsync(id, plan.Devices.FirstOrDefault(device => device.Id == id), cancellation);
                }

                List<string> devices = [.. (whole?.Parents ?? [planned.Id]).Select(session.Machine.PathOf)];
                mounts[step.MountPoint] = ReadOnlyMount.UntouchedPart(step.FsType, devices, step.Options);
            }

            return look(mounts.ToDictionary(mount => mount.Key, mount => mount.Value.Folder));
        }
        finally
        {
            mounts.Values.ToList().ForEach(mount => mount.Dispose());
            await session.CloseAsync();
        }
    }

    private static (string, DeviceState, string?) VisitOf(Device device) => (device.Id, device.State, device.MountPoint);

    /// <summary>The kept devices that have something to show, or a key to try.</summary>
    private static List<Device> Wanted(Plan draft, Inventory machine)
    {
        var existing = machine.AllDevices().ToDictionary(device => device.Id);
        return
        [
            .. draft.Devices.Where(device =>
                device is { State: DeviceState.Keep or DeviceState.Resize, Source: not null } && !device.ShowsOnlyMounted()
                && existing.TryGetValue(device.Id, out var found)
                && (device.Key is not null || device.State == DeviceState.Resize
                    || (!device.Formatted && (device.MountPoint is not null || found.Unseen)))
                && WithAncestors(machine, device.Id).All(id => existing[id].Disk?.InUse is null)),
        ];
    }

    private async Task VisitAsync(ProbeSession session, Plan draft, Device device, CancellationToken cancellation)
    {
        try
        {
            // One member stands for all of a file system that spans several.
            var whole = session.Machine.SpanningFileSystem(device.Id);
            foreach (var id in WithAncestors(session.Machine, device.Formatted ? device.Id : whole?.Id ?? device.Id))
            {
                await session.StartAsync(id, draft.Devices.FirstOrDefault(planned => planned.Id == id), cancellation);
            }

            await LookAsync(session.Machine, device, cancellation);
        }
        catch (RunException failure)
        {
            failures[device.Id] = failure;
        }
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

        // A dataset is a file system without a device to mount.
        if (planned.Formatted || device.FsType is null or "swap" || device.Kind.Traits() is { IsFileSystem: true, SpansMembers: false })
        {
            return;
        }

        try
        {
            if (StorageTechnologies.Signing(device.FsType) is ISpanningFileSystem probe)
            {
                var (whole, query) = (machine.SpanningFileSystem(device.Id)!, reader.Query(cancellation));
                using var mount = ReadOnlyMount.Untouched(device.FsType, [.. whole.Parents.Select(machine.PathOf)]);
                var found = await probe.PartsAsync(whole, mount.Folder, query);
                var names = found.ConvertAll(part => part.Name);
                parts[whole.Id] = found.ConvertAll(part => part with { Empty = mount.IsEmpty(part.Name, names) });
                facts[whole.Id] = (null, mount.IsEmpty("", names));
                facts[device.Id] = (resized ? await probe.MinimumAsync(mount.Folder, query) : null, facts[whole.Id].Empty);
                return;
            }

            var minimum = resized ? await MinimumAsync(device, cancellation) : (ByteSize?)null;

            // Mounting also proves, before anything is written, that the install will be able to.
            using var look = planned.MountPoint is null ? null : ReadOnlyMount.Untouched(device.FsType, [device.Path!]);
            facts[device.Id] = (minimum, look?.IsEmpty("", []));
            if (device.FsType is "ext2" or "ext3" or "ext4" && ExtSuperblock.LeavesRoom(device))
            {
                unfilled.Add(device.Id);
            }
        }
        catch (IOException failure)
        {
            throw new RunException(MachineCodes.CannotProbe.At(planned.Source,
                $"cannot look at the {device.FsType} on {device.Name}: {failure.Message}",
                "check the file system, and that its tools are installed"));
        }
    }

    private async Task<ByteSize> MinimumAsync(Device device, CancellationToken cancellation)
    {
        if (device.FsType is not ("ext2" or "ext3" or "ext4"))
        {
            return device.Size;
        }

        // Without -f it wants a fresh e2fsck, which would write; the plan runs one before it resizes.
        var result = await reader.Tools.RunAsync("resize2fs", ["-P", "-f", device.Path!], cancellation);
        if (!result.Succeeded || MinimumBlocks().Match(result.Output) is not { Success: true } blocks)
        {
            throw new IOException($"resize2fs does not tell how far it can shrink: {result.Errors.Trim()}");
        }

        return ExtSuperblock.BlockSize(device) * long.Parse(blocks.Groups[1].Value);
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
            Unfilled = [.. unfilled],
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
                    Unseen = device.Unseen && !parts.ContainsKey(device.Id),
                }),
                .. parts.Values.SelectMany(found => found),
            ],
        };
        return merged.WithMemberPaths();
    }

    [GeneratedRegex(@"minimum size of the filesystem: (\d+)")]
    private static partial Regex MinimumBlocks();
}
