namespace Kickstart.Planner.Storage;

/// <summary>Zeros the places where signatures lie. Removing only their magic would leave ZFS labels that still import.</summary>
internal static class Wiping
{
    // The farthest from the start is a second LUKS2 header at 4 MiB; from the end, firmware RAID at 1.5 MiB.
    private static readonly ByteSize Head = ByteSize.KiB(4096 + 64);
    private static readonly ByteSize Tail = ByteSize.MiB(2);

    public static Erase Of(Node node) => new(node.Path, Merge(Ranges(node, ByteSize.Zero)));

    /// <summary>Erases partitions through their disk, so that they need no node and show nothing when they get one.</summary>
    public static Erase OnDisk(Node disk, IEnumerable<Node> nodes) => new(disk.Path, Merge(nodes
        .Where(node => !DosTable.IsExtended(node))
        .SelectMany(node => Ranges(node, node.Device.Start ?? ByteSize.Zero))
        .Select(range => range with { Size = ByteSize.Min(range.Size, disk.Size - range.Start) })));

    private static IEnumerable<ByteRange> Ranges(Node node, ByteSize start)
    {
        var size = node.Size.AlignDown(new ByteSize(node.Sector));
        var tail = ByteSize.Min(Tail, size);
        yield return new ByteRange(start, ByteSize.Min(Head, size));
        yield return new ByteRange(start + size - tail, tail);
        if (node.DataOffset is { } offset)
        {
            yield return new ByteRange(start + offset, ByteSize.Min(ByteSize.MiB(1), size - offset));
        }
    }

    private static ImmutableArray<ByteRange> Merge(IEnumerable<ByteRange> ranges)
    {
        List<ByteRange> merged = [];
        foreach (var range in ranges.Where(range => range.Size > ByteSize.Zero).OrderBy(range => range.Start))
        {
            if (merged is [.., var last] && range.Start <= last.Start + last.Size)
            {
                merged[^1] = last with { Size = ByteSize.Max(last.Size, range.Start + range.Size - last.Start) };
            }
            else
            {
                merged.Add(range);
            }
        }

        return [.. merged];
    }
}
