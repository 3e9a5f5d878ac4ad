namespace Kickstart.Planner.Storage.Partitions;

/// <summary>GUID partition tables.</summary>
internal static class GptTable
{
    public const int Entries = 128;

    // They are aligned already.
    private const string KeepOffsets = "--set-alignment=1";

    /// <summary>The copy of the entries and of the header at the end of the disk.</summary>
    public static ByteSize BackupSize(int sector) => new((Entries * 128) + sector);

    public static IEnumerable<RunTool> Write(Node disk) => disk.Device.Formatted ? [Fresh(disk)] : Change(disk);

    private static RunTool Fresh(Node disk) =>
        new("sgdisk", ["--clear", KeepOffsets, $"--disk-guid={disk.Device.OwnUuid}", .. Edits(disk), disk.Path]);

    private static IEnumerable<RunTool> Change(Node disk)
    {
        var removed = disk.Partitions.Where(partition => partition.IsDestroyed).Select(Number).ToList();
        var resized = disk.Partitions.Where(partition => partition.Device.State == DeviceState.Resize).OrderBy(DiskSpace.StartOf).ToList();
        if (resized.Count > 0 && removed.Count > 0)
        {
            yield return PartitionTable.Sfdisk(["--delete", disk.Path, .. removed]);
            removed = [];
        }

        // sgdisk could only remove an entry and make it again, losing its attributes.
        foreach (var partition in resized)
        {
            var size = new ToolInput.Text($"size={partition.Size.Bytes / disk.Sector}\n");
            yield return PartitionTable.Sfdisk(["--partno", Number(partition), disk.Path]) with { Input = size };
        }

        if (resized.Count == 0)
        {
            // An image copied to a larger disk has its backup in the middle. sgdisk's own way to move it also shortens the usable space.
            yield return PartitionTable.Sfdisk(["--relocate", "gpt-bak-std", disk.Path]);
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
