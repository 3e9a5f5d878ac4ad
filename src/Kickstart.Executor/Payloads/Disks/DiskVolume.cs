namespace Kickstart.Executor.Payloads.Disks;

/// <summary>A partition of a disk image, or all of one without a table.</summary>
/// <param name="Format">Null when it holds no file system that we read.</param>
internal sealed record DiskVolume(Partition Partition, PayloadFormat? Format)
{
    private static readonly int[] SectorSizes = [512, 4096];

    public long Start => Partition.Start.Bytes;

    public long Size => Partition.Size.Bytes;

    /// <summary>The volumes of a raw disk. Damage is an <see cref="InvalidDataException"/>.</summary>
    public static List<DiskVolume> In(string file)
    {
        if (!Blkid.IsPresent)
        {
            throw Filter.Missing(Blkid.Library);
        }

        using var handle = File.OpenHandle(file);
        var length = RandomAccess.GetLength(handle);
        var disk = new FileRegion(handle, 0, length, SectorSizes[0]);
        var tables = SectorSizes.Select(sector => Blkid.Table(disk with { Sector = sector })).OfType<FoundTable>().ToList();
        ImmutableArray<Partition> partitions = tables.Count == 0 ? [new Partition("", 0, ByteSize.Zero, new ByteSize(length))]
            : tables.Find(table => !table.Partitions.IsEmpty)?.Partitions
            ?? throw new InvalidDataException("its partition table is empty, damaged, or for a longer disk");
        return
        [
            .. partitions.Where(partition => !partition.IsExtended()).Select(partition => (partition.Start + partition.Size).Bytes > length
                ? throw new InvalidDataException($"the file ends inside its partition {partition.Number}")
                : Of(partition, disk.Slice(partition.Start.Bytes, partition.Size.Bytes))),
        ];
    }

    /// <summary>Whether an fstab's first field names it.</summary>
    public bool IsNamed(string device)
    {
        bool Same(string? ours, string theirs) => theirs.Trim('"').Equals(ours, StringComparison.OrdinalIgnoreCase);
        return (device.Split('/') is ["", "dev", "disk", ['b', 'y', '-', .. var key], var name] ? [key, name] : device.Split('=', 2)) switch
        {
            [var tag, var value] => Same(tag.ToUpperInvariant() switch
            {
                "UUID" => Partition.Content?.Uuid,
                "LABEL" => Partition.Content?.Label,
                "PARTUUID" => Partition.Uuid,
                "PARTLABEL" => Partition.Label,
                _ => null,
            }, value),
            _ => FirstDiskNames.Any(disk => device == $"/dev/{disk}{Partition.Number}"),
        };
    }

    private static string[] FirstDiskNames => ["sda", "vda", "xvda", "nvme0n1p", "mmcblk0p"];

    private static DiskVolume Of(Partition partition, ByteRegion bytes)
    {
        var content = Blkid.Content(bytes);
        var format = content?.Type == PayloadFormat.Fat.Name ? PayloadFormat.Fat : PayloadFormat.Of(bytes.Read(0, PayloadFormat.HeadSize));

        // A member of an array may begin like the file system on that array.
        var isPlain = format is { IsFileSystem: true } && content is not null && !DiskFacts.IsRaidMember(content.Type);
        return new DiskVolume(partition with { Content = content }, isPlain ? format : null);
    }
}
