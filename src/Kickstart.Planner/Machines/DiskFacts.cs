using System.Globalization;

namespace Kickstart.Planner.Machines;

/// <summary>The rules that every reader of disks shares, so that all describe one machine in the same words.</summary>
internal static class DiskFacts
{
    /// <summary>What some devices of the kind <see cref="DeviceKind.Other"/> are.</summary>
    public const string NestedPartition = "partition", FirmwareRaid = "firmware RAID";

    private static readonly ByteSize Grain = ByteSize.MiB(1);

    public static bool IsExtended(this Partition partition) => IsExtended(partition.Type);

    public static bool IsExtended(string? type) => type is "0x5" or "0x05" or "0xf" or "0x0f" or "0x85";

    /// <summary>A type as <see cref="Partition.Type"/> spells it; null when it is neither a GUID nor a dos code.</summary>
    public static string? PartitionType(string text) =>
        Guid.TryParse(text, out var guid) ? guid.ToString()
        : byte.TryParse(text.StartsWith("0x", StringComparison.OrdinalIgnoreCase) ? text[2..] : text,
            NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var code) ? $"0x{code:x}"
        : null;

    /// <summary>The number that a partition's name ends in.</summary>
    public static int? NumberIn(string name) =>
        int.TryParse(name.AsSpan(name.AsSpan().LastIndexOfAnyExceptInRange('0', '9') + 1), out var number) && number > 0 ? number : null;

    /// <summary>Where partitioning tools put the partition that follows these. A logical one comes after its own boot record.</summary>
    public static ByteSize NextStart(IReadOnlyList<Partition> earlier, bool logical) => earlier switch
    {
        [] => Grain,
        _ when logical && earlier[^1].Number <= 4 && earlier.FirstOrDefault(IsExtended) is { } extended => extended.Start + Grain,
        _ => (earlier[^1].Start + earlier[^1].Size).AlignUp(Grain) + (logical ? Grain : ByteSize.Zero),
    };

    /// <summary>The first partition that no valid table could hold, and why.</summary>
    public static (Partition Partition, string Problem)? Fault(Disk disk)
    {
        var extended = disk.Partitions.FirstOrDefault(IsExtended);
        var (primary, logical) = ((Partition?)null, (Partition?)null);
        foreach (var partition in disk.Partitions.OrderBy(partition => partition.Start))
        {
            var end = partition.Start + partition.Size;
            var isLogical = disk.Table == TableKind.Dos && partition.Number > 4;
            ref var before = ref isLogical ? ref logical : ref primary;
            var problem = partition switch
            {
                _ when partition.Size == ByteSize.Zero => "has no size",
                _ when end > disk.Size => $"ends {end - disk.Size} past the end of {disk.Name}",
                _ when partition.Start.Bytes % disk.LogicalSector != 0 || partition.Size.Bytes % disk.LogicalSector != 0 =>
                    $"does not start and end on a sector of {disk.LogicalSector} bytes",
                _ when before is not null && partition.Start < before.Start + before.Size => $"overlaps {before.Name}",
                _ when isLogical && (extended is null || partition.Start < extended.Start || end > extended.Start + extended.Size) =>
                    "is a logical partition outside an extended one",
                _ => null,
            };
            if (problem is not null)
            {
                return (partition, problem);
            }

            before = partition;
        }

        return null;
    }

    /// <summary>
    /// Whether a dos label, which counts in sectors without saying how large they are, looks written for the other size. That happens
    /// when a disk leaves a USB enclosure. No partition then starts with a signature, and the first is 8 times too near or too far.
    /// </summary>
    public static bool LooksWrittenForOtherSectors(Disk disk) => disk is { Table: TableKind.Dos, Partitions: [_, ..] }
        && disk.Partitions.All(partition => partition.Content is null)
        && disk.Partitions.Min(partition => partition.Start) == (disk.LogicalSector == 512 ? Grain / 8 : Grain * 8);

    public static bool IsRaidMember(string? type) => type?.EndsWith("_raid_member", StringComparison.Ordinal) == true;

    public static bool IsFirmwareRaidMember(string? type) => IsRaidMember(type) && StorageTechnologies.Signing(type) is null;

    /// <summary>The members of a firmware RAID, or of what an inventory leaves out, as one device. All are cleared, or none.</summary>
    public static Device MemberSet(string signature, string level, List<(string Id, ByteSize Size)> members) =>
        new($"members:{members[0].Id}", signature.Split('_')[0], DeviceKind.Other, members.Min(member => member.Size))
        {
            Parents = [.. members.Select(member => member.Id)],
            Level = level,
            Estimated = true,
            Unseen = true,
        };

    /// <summary>The device with a signature on it: a file system, or the mark of a member of something else.</summary>
    public static Device Holding(this Device device, Content? content) => content switch
    {
        null => device,
        _ when StorageTechnologies.Signing(content.Type)?.Kinds[0].IsFileSystem == false
            || content.Type.EndsWith("_member", StringComparison.Ordinal) =>
            device with { MemberType = content.Type, MemberUuid = content.Uuid },
        _ => device with { FsType = content.Type, Label = content.Label, Uuid = content.Uuid, MountedAt = content.MountedAt },
    };

    /// <summary>The device as it is when nothing has assembled, unlocked or activated it.</summary>
    public static Device Stopped(this Device device) =>
        (device.Kind.Technology()?.Stopped(device) ?? device) with { Active = false };
}
