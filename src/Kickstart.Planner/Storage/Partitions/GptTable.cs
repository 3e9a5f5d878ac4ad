using Kickstart.Parser;

namespace Kickstart.Planner;

/// <summary>GUID partition tables.</summary>
internal static class GptTable
{
    public const int Entries = 128;

    /// <summary>The copy of the entries and of the header at the end of the disk.</summary>
    public static ByteSize BackupSize(int sector) => new((Entries * 128) + sector);

    public static IEnumerable<RunTool> Write(Node disk)
    {
        var fresh = disk.Device.Formatted;
        var removed = fresh ? [] : disk.Partitions.Where(partition => partition.IsDestroyed).Select(Number).ToList();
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

        if (!fresh && resized.Count == 0)
        {
            // An image copied to a larger disk has its backup in the middle. sgdisk's own way to move it also shortens the usable space.
            yield return Sfdisk(["--relocate", "gpt-bak-std", disk.Path]);
        }

        List<string> arguments = fresh
            ? ["--clear", $"--disk-guid={disk.Device.OwnUuid}"]
            : [.. removed.Select(number => $"--delete={number}")];
        arguments.AddRange(
            disk.Partitions.Where(partition => !partition.IsDestroyed).SelectMany(partition => Entry(partition, disk.Sector)));
        if (arguments.Count > 0)
        {
            // Offsets are aligned already, and must not be moved.
            arguments.Insert(fresh ? 1 : 0, "--set-alignment=1");
            yield return new RunTool("sgdisk", [.. arguments, disk.Path]);
        }
    }

    public static RunTool Sfdisk(IEnumerable<string> arguments) =>
        new("sfdisk", ["--quiet", "--no-reread", "--no-tell-kernel", "--wipe=never", "--wipe-partitions=never", .. arguments]);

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
