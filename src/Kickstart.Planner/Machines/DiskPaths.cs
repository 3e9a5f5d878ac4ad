namespace Kickstart.Planner.Machines;

/// <summary>Whether two entries of an inventory are one disk.</summary>
internal enum PathRelation
{
    TwoDisks,

    /// <summary>They share a serial number or a WWN, and nothing else tells.</summary>
    Unknown,
    OneDisk,
}

/// <summary>Tells several paths to one disk from several disks. Cheap SSDs and USB bridges repeat WWNs and serial numbers.</summary>
internal static class DiskPaths
{
    /// <summary>What Realtek's USB bridges report for every disk.</summary>
    private const string RealtekBridge = "3001237923792379";

    public static PathRelation Compare(Disk one, Disk other)
    {
        if (one.Size != other.Size || Differ(one.Serial, other.Serial) || Differ(WwnOf(one), WwnOf(other))
            || Differ(one.Multipath, other.Multipath) || AreNamespacesOfOneDrive(one, other))
        {
            return PathRelation.TwoDisks;
        }

        var (sameSerial, sameWwn) = (Agree(one.Serial, other.Serial), Agree(WwnOf(one), WwnOf(other)) && !IsPlaceholder(WwnOf(one)!));
        var sameContent = one.Table == TableKind.Other || other.Table == TableKind.Other
            || Signatures(one).SequenceEqual(Signatures(other));
        return Agree(one.Multipath, other.Multipath) || (sameWwn && sameSerial && sameContent) ? PathRelation.OneDisk
            : sameWwn || (sameSerial && sameContent) ? PathRelation.Unknown
            : PathRelation.TwoDisks;
    }

    /// <summary>For each disk, the others that are, or may be, the same disk.</summary>
    public static ILookup<string, (Disk Disk, PathRelation Relation)> Relatives(ImmutableArray<Disk> disks)
    {
        static IEnumerable<string> Keys(Disk disk) =>
            new[] { disk.Serial, WwnOf(disk), disk.Multipath }.OfType<string>().Select(key => key.ToUpperInvariant());

        // A disk is compared with the first few that share a name with it, which keeps thousands of like disks quick.
        var sharing = disks.SelectMany(Keys, (disk, key) => (disk, key)).ToLookup(pair => (pair.key, pair.disk.Size), pair => pair.disk);
        return disks.SelectMany(disk => Keys(disk).SelectMany(key => sharing[(key, disk.Size)].Take(InventoryJson.MaxPaths))
                .Where(other => other.Name != disk.Name).DistinctBy(other => other.Name)
                .Select(other => (disk.Name, Relative: (other, Relation: Compare(disk, other)))))
            .Where(pair => pair.Relative.Relation != PathRelation.TwoDisks).ToLookup(pair => pair.Name, pair => pair.Relative);
    }

    /// <summary>The WWN without the prefix by which its spellings differ: 0x5000… and naa.5000… are one.</summary>
    public static string? WwnOf(Disk disk) => disk.Wwn?.Trim().ToLowerInvariant() switch
    {
        null or "" => null,
        ['0', 'x', .. var digits] => digits,
        ['n', 'a', 'a', '.', .. var digits] => digits,
        ['e', 'u', 'i', '.', .. var digits] => digits,
        var other => other,
    };

    /// <summary>A real WWN holds its maker's id and a number: 5000000000000001 and ffffffffffffffff hold neither.</summary>
    private static bool IsPlaceholder(string wwn) =>
        wwn.All(digit => digit == wwn[0]) || (wwn.Length >= 16 && wwn.Count(digit => digit != '0') <= 2) || wwn == RealtekBridge;

    private static bool AreNamespacesOfOneDrive(Disk one, Disk other) => one.Name.StartsWith("nvme", StringComparison.Ordinal)
        && one.Name.LastIndexOf('n') is > 4 and var end && other.Name.StartsWith(one.Name[..(end + 1)], StringComparison.Ordinal);

    private static bool Agree(string? one, string? other) =>
        !string.IsNullOrWhiteSpace(one) && one.Equals(other, StringComparison.OrdinalIgnoreCase);

    private static bool Differ(string? one, string? other) =>
        !string.IsNullOrWhiteSpace(one) && !string.IsNullOrWhiteSpace(other) && !Agree(one, other);

    private static IEnumerable<string> Signatures(Disk disk) => disk.Partitions
        .Select(partition =>
            $"{partition.Start.Bytes} {partition.Size.Bytes} {partition.Uuid} {partition.Content?.Type} {partition.Content?.Uuid}")
        .Append($"{disk.Table} {disk.TableUuid} {disk.Content?.Type} {disk.Content?.Uuid}");
}
