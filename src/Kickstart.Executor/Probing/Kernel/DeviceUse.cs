namespace Kickstart.Executor.Probing.Kernel;

/// <summary>
/// Tells why a device cannot be taken over. An array, mapping or volume that is assembled but idle is no reason: a plan takes it down.
/// </summary>
/// <param name="known">The nodes that the inventory lists, which are those that a plan can take down.</param>
/// <param name="claimed">The members that a listed device holds exclusively, though sysfs shows no holder.</param>
internal sealed class DeviceUse(IReadOnlySet<BlockNode> known, IReadOnlySet<BlockNode> claimed)
{
    private readonly List<(Mounted Entry, BlockNode? Node)> mounts = [.. MountTable.Read().Select(one => (one, BlockNode.At(one.Source)))];

    private readonly HashSet<BlockNode?> swaps =
        [.. SystemFiles.Lines("/proc/swaps").Skip(1).Select(line => BlockNode.At(MountTable.Unescape(line.Split(' ', '\t')[0])))];

    private readonly Dictionary<BlockNode, string?> reasons = [];

    /// <summary>The use of a node, of its partitions or of anything stacked on them; null when there is none.</summary>
    public string? Of(BlockNode node)
    {
        if (!reasons.TryGetValue(node, out var reason))
        {
            reasons[node] = reason = Visible(node) ?? Hidden(node);
        }

        return reason;
    }

    /// <summary>The use of a device that is mounted by its name.</summary>
    public string? OfNodeless(Device device) => device.Kind.Technology() is { } probe
        && mounts.Find(mount => probe.IsMountOf(device, mount.Entry.Type, mount.Entry.Source)).Entry is { } found
            ? $"{found.Source} is mounted on {found.Point}"
            : null;

    public string? MountPointOf(BlockNode node)
    {
        // btrfs shows a device number of its own, so the source counts too.
        var number = node["dev"];
        return mounts.Find(mount => mount.Entry.Number == number || mount.Node == node).Entry?.Point;
    }

    private string? Visible(BlockNode node) =>
        MountPointOf(node) is { } point ? $"{node.Shown} is mounted on {point}"
        : swaps.Contains(node) ? $"{node.Shown} is in use as swap"
        : node.Partitions.Concat(node.Holders).Select(Visible).FirstOrDefault(reason => reason is not null);

    /// <summary>A mount in another namespace, a member of a mounted btrfs and a virtual machine's disk show in no table of ours.</summary>
    private string? Hidden(BlockNode node)
    {
        if (node.Holders.FirstOrDefault(holder => !known.Contains(holder)) is { } stranger)
        {
            return $"{node.Shown} is held by {stranger.Shown}";
        }

        return node.Partitions.Concat(node.Holders).Select(Of).FirstOrDefault(reason => reason is not null)
            ?? (!IsHeld(node) && IsBusy(node) && !IsOnHeldDisk(node)
                ? $"{node.Shown} is open for exclusive use by a program or by a mount that we cannot see"
                : null);
    }

    private bool IsHeld(BlockNode node) => claimed.Contains(node) || node.Holders.Any()
        || node.Partitions.Any(partition => node.IsMultipathMap || IsHeld(partition));

    // The members of a firmware mirror can show the volume's partitions, and whoever holds a disk keeps those busy.
    private bool IsOnHeldDisk(BlockNode node) =>
        known.Any(disk => !disk.IsMultipathMap && disk.Holders.Any() && disk.Partitions.Contains(node));

    private static bool IsBusy(BlockNode node)
    {
        var descriptor = Libc.Open(node.Path, Libc.O_RDONLY | Libc.O_EXCL | Libc.O_NONBLOCK | Libc.O_CLOEXEC);
        return descriptor < 0 ? Libc.Errno == Libc.EBUSY : Libc.Close(descriptor) != 0;
    }
}
