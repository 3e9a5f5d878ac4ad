namespace Kickstart.Planner.Storage.Partitions;

/// <summary>
/// The free space of one disk, and what has been placed in it. It changes nothing else, so a placement can be tried again.
/// </summary>
internal sealed class DiskSpace
{
    public static readonly ByteSize Grain = ByteSize.MiB(1);

    /// <summary>The free entries of a GPT, or the free primary ones of a dos label.</summary>
    private readonly int entries;
    private readonly bool hasExtended;
    private int primaries;
    private int logicals;

    public DiskSpace(Node disk, TableKind preferred)
    {
        Disk = disk;
        Kept = [.. disk.Partitions.Where(partition => partition.Stays).OrderBy(StartOf)];
        Table = Kept.Count == 0 ? preferred : disk.Device.Table ?? TableKind.Other;

        // With a signature on the whole disk, what looks like a table may be part of that data.
        Closed = disk.ClearedBy is null && (disk.Content is not null || disk.Device.Table == TableKind.Other || Table == TableKind.Other);
        var outer = Kept.FindAll(partition => !DosTable.IsLogical(partition));
        entries = (Table == TableKind.Dos ? DosTable.Primaries : GptTable.Entries) - outer.Count;
        logicals = Kept.Count - outer.Count;
        if (Closed)
        {
            return;
        }

        AddGaps(Grain, End, outer, insideExtended: false);
        if (Kept.Find(DosTable.IsExtended) is { } extended)
        {
            hasExtended = true;
            AddGaps(StartOf(extended), EndOf(extended), Kept.FindAll(DosTable.IsLogical), insideExtended: true);
            Regions.Sort((left, right) => left.Start.CompareTo(right.Start));
        }
    }

    public Node Disk { get; }

    public TableKind Table { get; }

    /// <summary>The partitions that stay, by offset.</summary>
    public List<Node> Kept { get; }

    /// <summary>Whether it offers no space, because it holds something other than a valid table.</summary>
    public bool Closed { get; }

    public List<Region> Regions { get; } = [];

    /// <summary>The order of the <c>100%</c> request that took it. Later requests come here only as a last resort.</summary>
    public int? ClaimedAt { get; set; }

    /// <summary>The new extended partition, once the space is shared out.</summary>
    public ByteRange? Extended { get; private set; }

    public ByteSize End => Table == TableKind.Dos ? Disk.Size : Disk.Size - GptTable.BackupSize(Disk.Sector);

    public IEnumerable<Slot> Slots => Regions.SelectMany(region => region.Slots);

    public bool IsEmpty => Kept.Count == 0 && Regions is [{ Slots: [] }];

    /// <summary>How many of the new partitions must be logical ones if there are this many outside a present extended partition.</summary>
    private int Overflow(int count) => Table == TableKind.Dos && count > entries ? count - entries + 1 : 0;

    public static ByteSize StartOf(Node partition) => partition.Device.Start!.Value;

    public static ByteSize EndOf(Node partition) => StartOf(partition) + partition.Size;

    /// <summary>The largest partition that a region can still take, given what the table allows.</summary>
    public ByteSize Room(Region region, bool primary)
    {
        if (region.InsideExtended)
        {
            return primary || logicals >= DosTable.Logicals ? default : ByteSize.Max(default, region.Free - DosTable.Gap);
        }

        if (primaries < entries)
        {
            return region.Free;
        }

        var needed = Overflow(primaries + 1);
        return needed == 0 || needed > DosTable.Logicals || hasExtended || entries <= 0 ? default
            : Regions.Exists(other => other != region && CanHold(other, needed)) ? region.Free
            : region.Flexible + (primary ? 0 : 1) >= needed ? ByteSize.Max(default, region.Free - (DosTable.Gap * needed))
            : default;
    }

    public void Add(Region region, PartitionRequest request, ByteSize size)
    {
        region.Slots.Add(new Slot(request, size));
        region.Filled |= request.Size.TakesAll;
        region.Free -= size;
        if (request.Growing is not null)
        {
            return;
        }

        region.Free -= region.InsideExtended ? DosTable.Gap : default;
        region.Flexible += request.IsPrimary ? 0 : 1;
        (primaries, logicals) = region.InsideExtended ? (primaries, logicals + 1) : (primaries + 1, logicals);
    }

    /// <summary>Gives every slot its final size and its offset.</summary>
    public void ShareOut()
    {
        var overflow = Overflow(primaries);
        var host = overflow == 0 ? null : Regions.FindLast(region => CanHold(region, overflow));
        foreach (var region in Regions)
        {
            var fresh = region.Slots.Where(slot => slot.Request.Growing is null).OrderBy(slot => slot.Request.Order).ToList();
            var inside = region.InsideExtended
                ? fresh
                : fresh.Where(slot => !slot.Request.IsPrimary).TakeLast(region == host ? overflow : 0);
            inside.ToList().ForEach(slot => slot.Logical = true);
            List<Slot> slots = [.. region.Slots.Except(fresh), .. fresh.OrderBy(slot => slot.Logical)];
            var space = region.End - region.Start - (DosTable.Gap * slots.Count(slot => slot.Logical));
            var sizes = Growth.Share(space, Grain, slots.ConvertAll(slot => DemandOf(slot, region)));
            var offset = region.Start;
            foreach (var (slot, size) in slots.Zip(sizes))
            {
                if (slot.Logical && region == host)
                {
                    // It takes the rest of the region, since no primary entry is left to reach that.
                    Extended ??= new ByteRange(offset, ByteSize.Min(region.End, DosTable.Limit(Disk.Sector).AlignDown(Grain)) - offset);
                }

                (slot.Start, slot.Size) = (slot.Logical ? offset + DosTable.Gap : offset, size);
                offset = slot.Start + size;
            }
        }
    }

    private static Demand DemandOf(Slot slot, Region region)
    {
        var demand = slot.Request.Size.Demand(slot.Size);
        return slot.Request.Growing is { } partition ? demand with { Cap = demand.Cap - (region.Start - StartOf(partition)) }
            : region.Filled && !slot.Request.Size.TakesAll ? new Demand(slot.Size)
            : demand;
    }

    private static bool CanHold(Region region, int logicals) => region.Flexible >= logicals && region.Free >= DosTable.Gap * logicals;

    private void AddGaps(ByteSize from, ByteSize to, List<Node> partitions, bool insideExtended)
    {
        foreach (var partition in partitions)
        {
            AddRegion(from, ByteSize.Min(to, StartOf(partition) - (insideExtended ? DosTable.Gap : default)), insideExtended);
            from = ByteSize.Max(from, EndOf(partition));
        }

        AddRegion(from, to, insideExtended);
    }

    private void AddRegion(ByteSize from, ByteSize to, bool insideExtended)
    {
        if (to > from && to.AlignDown(Grain) > from.AlignUp(Grain))
        {
            Regions.Add(new Region(from.AlignUp(Grain), to.AlignDown(Grain), insideExtended));
        }
    }
}
