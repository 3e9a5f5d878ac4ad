using Kickstart.Parser;

namespace Kickstart.Planner;

/// <summary>GUID partition tables.</summary>
internal static class GptTable
{
    public const int Entries = 128;

    // They are aligned already.
    private const string KeepOffsets = "--set-alignment=1";

    /// <summary>The copy of the entries and of the header at the end of the disk.</summary>
    public static ByteSize BackupSize(int sector) => new((Entries * 128) + sector);

    public static IEnumerable<RunTool> Write(Node disk) => disk.Device.Formatted ? [Fresh(disk)] : Change(disk);

    public static RunTool Sfdisk(IEnumerable<string> arguments) =>
        new("sfdisk", ["--quiet", "--no-reread", "--no-tell-kernel", "--wipe=never", "--wipe-partitions=never", .. arguments]);

    /// <summary>How a partition's line in a script for sfdisk begins.</summary>
    public static string SfdiskPlace(Node partition, Node disk) =>
        $"{partition.Path} : start={DiskSpace.StartOf(partition).Bytes / disk.Sector}, size={partition.Size.Bytes / disk.Sector}";

    /// <summary>Not by sgdisk, which flushes every disk of the machine and then sleeps for a second.</summary>
    private static RunTool Fresh(Node disk)
    {
        var entries = Remaining(disk).Select(partition =>
            $"{SfdiskPlace(partition, disk)}, type={partition.Device.PartitionType}, uuid={partition.Device.OwnUuid}\n");

        // Left to itself, sfdisk would declare the first MiB unusable.
        var first = 1 + (BackupSize(disk.Sector).Bytes / disk.Sector);
        return Sfdisk([disk.Path]) with
        {
            Input = new ToolInput.Text(
                $"label: gpt\nlabel-id: {disk.Device.OwnUuid}\nfirst-lba: {first}\nunit: sectors\n\n{string.Concat(entries)}"),
        };
    }

    private static IEnumerable<RunTool> Change(Node disk)
    {
        var removed = disk.Partitions.Where(partition => partition.IsDestroyed).Select(Number).ToList();
        var resized = disk.Partitions.Where(partition => partition.Device.State == DeviceState.Resize).OrderBy(DiskSpace.StartOf).ToList();
        if (resized.Count > 0 && removed.Count > 0)
        {
            yield return Sfdisk(["--delete", disk.Path, .. removed]);
            removed = [];
        }

        // sgdisk could only remove an entry and make it again, losing its attributes.
        foreach (var partition in resized)
        {
            var size = new ToolInput.Text($"size={partition.Size.Bytes / disk.Sector}\n");
            yield return Sfdisk(["--partno", Number(partition), disk.Path]) with { Input = size };
        }

        if (resized.Count == 0)
        {
            // An image copied to a larger disk has its backup in the middle. sgdisk's own way to move it also shortens the usable space.
            yield return Sfdisk(["--relocate", "gpt-bak-std", disk.Path]);
        }

        // Unlike sfdisk, it removes, adds and retypes in one write.
        if (removed.Select(number => $"--delete={number}").Concat(Edits(disk)).ToList() is [_, ..] edits)
        {
            yield return new RunTool("sgdisk", [KeepOffsets, .. edits, disk.Path]);
        }
    }

    private static IEnumerable<Node> Remaining(Node disk) => disk.Partitions.Where(partition => !partition.IsDestroyed);

    private static IEnumerable<string> Edits(Node disk) => Remaining(disk).SelectMany(partition => Entry(partition, disk.Sector));

    private static string Number(Node partition) => $"{partition.Device.Number}";

    private static string[] Entry(Node partition, int sector)
    {
        var (number, device) = (Number(partition), partition.Device);
        var type = $"--typecode={number}:{device.PartitionType}";
        return partition.Exists ? PartitionTable.IsRetyped(partition) ? [type] : [] :
        [
            $"--new={number}:{DiskSpace.StartOf(partition).Bytes / sector}:{(DiskSpace.EndOf(partition).Bytes / sector) - 1}",
            type,
            $"--partition-guid={number}:{device.OwnUuid}",
        ];
    }
}
