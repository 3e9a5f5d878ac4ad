namespace Kickstart.Executor.Probing.Formats;

/// <summary>Reads a disk's table and signatures from its bytes, whatever the kernel has made of them.</summary>
internal static class DiskLayout
{
    /// <summary>Places in a boot record, and in each of its entries.</summary>
    private const int Entries = 446, EntrySize = 16, Signature = 510, Type = 4, Start = 8, Length = 12;

    public static Disk Read(Disk disk, ByteRegion bytes, List<Diagnostic> findings)
    {
        var table = Blkid.Table(bytes);
        disk = disk with { Content = Blkid.Content(bytes) };

        // The table that shows through a whole-disk member of an array is the array's, and the kernel's partitions are an accident.
        if (DiskFacts.IsRaidMember(disk.Content?.Type))
        {
            return disk;
        }

        var read = disk with
        {
            Table = table?.Type switch { null => null, "gpt" => TableKind.Gpt, "dos" => TableKind.Dos, _ => TableKind.Other },
            TableUuid = table?.Uuid,
            TableIsTorn = table is { Type: "gpt" } && table.MagicOffset > bytes.Sector && HeadersAgree(bytes),
            Partitions = [.. (table?.Partitions ?? []).Select(partition => partition with { Name = disk.PartitionName(partition.Number) })],
        };
        if (Damage(read, table, bytes) is { } damage)
        {
            return Damaged(disk, damage, findings);
        }

        foreach (var extended in read.Partitions.Where(partition => partition.IsExtended()))
        {
            ReadChain(bytes.Slice(extended.Start.Bytes, extended.Size.Bytes));
        }

        if (read.TableIsTorn)
        {
            findings.Add(MachineCodes.DamagedTable.At(null, $"{disk.Name} has a GPT whose first copy is half written; its second is read",
                "a plan that keeps this table and uses the disk mends it first"));
        }

        read = read with
        {
            Partitions =
            [
                .. read.Partitions.Select(partition => partition.IsExtended()
                    ? partition
                    : partition with { Content = Blkid.Content(bytes.Slice(partition.Start.Bytes, partition.Size.Bytes)) }),
            ],
        };
        return HasOtherSectorSize(read, bytes) ? Damaged(disk, "has a dos label that was written for another sector size", findings) : read;
    }

    private static Disk Damaged(Disk disk, string damage, List<Diagnostic> findings)
    {
        findings.Add(MachineCodes.DamagedTable.At(null, $"{disk.Name} {damage}; it is not blank, and offers no free space",
            "to use its partitions, repair the table with gdisk or fdisk"));
        return disk with { Table = TableKind.Other };
    }

    /// <summary>Whether a partition that starts with no signature would start with one if the label's sectors had the other size.</summary>
    private static bool HasOtherSectorSize(Disk disk, ByteRegion bytes)
    {
        long Rescaled(ByteSize size) => bytes.Sector == 512 ? size.Bytes * 8 : size.Bytes / 8;
        return DiskFacts.LooksWrittenForOtherSectors(disk)
            || (disk.Table == TableKind.Dos && disk.Partitions.All(one => one.Content is null)
                && disk.Partitions.Any(one => disk.Partitions.All(other => other.Start.Bytes != Rescaled(one.Start))
                    && Blkid.Content(bytes.Slice(Rescaled(one.Start), Rescaled(one.Size))) is not null));
    }

    /// <summary>libblkid drops the entries that start past the disk's end, as those written for smaller sectors do.</summary>
    private static int UsedEntries(ByteRegion bytes) => bytes.Read(0, 512) is var record && record.Has(Signature, [0x55, 0xAA])
        ? Enumerable.Range(0, 4).Select(index => Entries + (index * EntrySize))
            .Count(entry => record[entry] is 0 or 0x80 && record[entry + Type] != 0 && record.U32(entry + Length) > 0)
        : 0;

    private static string? Damage(Disk disk, FoundTable? table, ByteRegion bytes) => table switch
    {
        null when disk.Content is null && HasGptHeader(bytes) => "has the remains of a GPT",
        null when disk.Content is null && UsedEntries(bytes) > 0 => "has a dos label that cannot be read",
        null => null,
        { Type: "dos" } when UsedEntries(bytes) > disk.Partitions.Count(partition => partition.Number <= 4) =>
            "has a dos label with partitions past its end, perhaps written for another sector size",
        { Type: "PMBR" } => "has a protective MBR but no valid GPT",
        { Type: FoundTable.Unlisted } => "has a partition table whose entries cannot be listed",

        // The backup may be that of a table which was given up long ago.
        { Type: "gpt" } when table.MagicOffset > bytes.Sector && !disk.TableIsTorn => "has a GPT whose first copy is damaged",
        { Type: "gpt" or "dos" } =>
            DiskFacts.Fault(disk) is var (partition, problem) ? $"has a table in which {partition.Name} {problem}" : null,
        _ => $"has a partition table of the kind '{table.Type}'",
    };

    /// <summary>
    /// Reads each record of an extended partition, only to fail if one cannot be read. libblkid ends its list there without a word,
    /// and the logical partitions that follow would pass for free space.
    /// </summary>
    private static void ReadChain(ByteRegion extended)
    {
        var (offset, seen) = (0L, new HashSet<long>());
        while (!seen.Contains(offset) && seen.Count < InventoryJson.MaxPartitions)
        {
            seen.Add(offset);
            var record = extended.Read(offset, 512);
            offset = !record.Has(Signature, [0x55, 0xAA]) ? 0 : Enumerable.Range(0, 4).Select(index => Entries + (index * EntrySize))
                .Where(entry => DiskFacts.IsExtended($"0x{record[entry + Type]:x}"))
                .Select(entry => record.U32(entry + Start) * extended.Sector).FirstOrDefault(link => link > 0);
        }
    }

    /// <summary>A power cut leaves the first header whole, old or new: it names the second's place, and has its disk GUID.</summary>
    private static bool HeadersAgree(ByteRegion bytes)
    {
        const int OwnPlace = 24, OtherPlace = 32, DiskGuid = 56, HeaderSize = 92;
        var (first, second) = (bytes.Read(bytes.Sector, HeaderSize), bytes.Read(bytes.Length - bytes.Sector, HeaderSize));
        return first.Has(0, "EFI PART"u8) && first.I64(OtherPlace) == second.I64(OwnPlace)
            && first.Has(DiskGuid, second.AsSpan(DiskGuid, 16));
    }

    private static bool HasGptHeader(ByteRegion bytes) =>
        new[] { 512, 4096, bytes.Length - bytes.Sector }.Any(offset => bytes.Read(offset, 8).Has(0, "EFI PART"u8));
}
