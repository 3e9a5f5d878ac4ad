namespace Kickstart.Planner.Preview;

/// <summary>A stretch of a disk: a partition, what lies on the whole disk, or free space (no device).</summary>
internal sealed record Stretch(Device? Device, ByteSize Size);

/// <summary>A plan's devices, arranged for showing.</summary>
internal sealed class StorageView
{
    // The table itself and alignment leave gaps that nobody would call free space.
    private static readonly ByteSize LeastGap = ByteSize.MiB(4);

    private readonly Dictionary<string, Device> byId;
    private readonly ILookup<string, Device> children;

    public StorageView(Plan plan)
    {
        byId = plan.Devices.ToDictionary(device => device.Id);
        Remaining = [.. plan.Devices.Where(device => device.State != DeviceState.Destroy)];
        children = Remaining.SelectMany(device => device.Parents, (device, parent) => (device, parent))
            .ToLookup(edge => edge.parent, edge => edge.device);

        var written = plan.Actions.SelectMany(action => action.Writes).ToHashSet();
        var involved =
            plan.Devices.Where(device => device.State != DeviceState.Keep || device.MountPoint is not null || written.Contains(device.Id))
            .Select(device => device.Id).ToHashSet();
        foreach (var device in plan.Devices.Reverse().Where(device => involved.Contains(device.Id)))
        {
            involved.UnionWith(device.Parents);
        }

        Disks = [.. Remaining.Where(device => device.Kind == DeviceKind.Disk && involved.Contains(device.Id))];

        // A volume that goes with its members has another id than its name.
        involved.UnionWith(plan.Devices.Where(device => device is { Kind: DeviceKind.Disk, State: DeviceState.Destroy })
            .Select(volume => volume.Name));

        // A second path to a used disk is that disk.
        Untouched =
        [
            .. plan.Machine.Disks.ExceptBy(Disks.SelectMany(used => used.Disk!.Composite?.Members ?? []), disk => disk.Name).Where(disk =>
                !involved.Contains(disk.Name) && !(byId.GetValueOrDefault(disk.Name)?.PathOf is { } used && involved.Contains(used))),
        ];

        var shown = Disks.Select(disk => disk.Id).ToHashSet();
        shown.UnionWith(Remaining.Where(device => device.Parents.Any(shown.Contains)).Select(device => device.Id));
        Remaining = [.. Remaining.Where(device => shown.Contains(device.Id))];
    }

    /// <summary>The disks that the plan uses.</summary>
    public ImmutableArray<Device> Disks { get; }

    public ImmutableArray<Disk> Untouched { get; }

    /// <summary>What is on the used disks when the plan is done, parents first.</summary>
    public ImmutableArray<Device> Remaining { get; }

    /// <summary>What holds data on the used disks and keeps it.</summary>
    public IEnumerable<Device> Kept => Remaining.Where(device => device.State != DeviceState.Create && !device.Formatted
        && (device.Kind != DeviceKind.Disk || device.FsType is not null) && !Wording.IsExtended(device)
        && (device.FsType is not null || !Children(device).Any()));

    public IEnumerable<Device> Children(Device device) => children[device.Id].OrderBy(child => child.Start?.Bytes ?? 0);

    public IEnumerable<Device> Parents(Device device) => device.Parents.Where(byId.ContainsKey).Select(id => byId[id]);

    /// <summary>A disk from its start to its end.</summary>
    public IEnumerable<Stretch> Stretches(Device disk)
    {
        var partitions = Children(disk).SelectMany(child => Wording.IsExtended(child) ? Children(child) : [child])
            .Where(child => child.Kind == DeviceKind.Partition).OrderBy(child => child.Start?.Bytes).ToArray();
        if (partitions.Length == 0 && (disk.FsType is not null || disk.MemberType is not null || Children(disk).Any()))
        {
            yield return new Stretch(disk, disk.Size);
            yield break;
        }

        var end = ByteSize.Zero;
        foreach (var partition in partitions)
        {
            var start = partition.Start ?? end;
            if (start - end >= LeastGap)
            {
                yield return new Stretch(null, start - end);
            }

            yield return new Stretch(partition, partition.Size);
            end = start + partition.Size;
        }

        if (disk.Size - end >= LeastGap || partitions.Length == 0)
        {
            yield return new Stretch(null, disk.Size - end);
        }
    }

    /// <summary>Shares a width out by size, giving each at least <paramref name="least"/> so that small ones stay visible.</summary>
    public static int[] Widths(IReadOnlyList<ByteSize> sizes, int width, int least)
    {
        var spare = Math.Max(0, width - (least * sizes.Count));
        var total = Math.Max(1, sizes.Sum(size => (double)size.Bytes));
        var (widths, before, sum) = (new int[sizes.Count], 0, 0.0);
        for (var index = 0; index < widths.Length; index++)
        {
            sum += sizes[index].Bytes;
            var edge = (int)Math.Round(spare * sum / total);
            (widths[index], before) = (least + edge - before, edge);
        }

        return widths;
    }
}
