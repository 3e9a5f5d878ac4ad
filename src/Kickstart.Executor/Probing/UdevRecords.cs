using System.Text;

namespace Kickstart.Executor.Probing;

/// <summary>Describes unreadable disks from what udev noted of them, which lsblk shows to anyone. Good for a preview only.</summary>
internal static class UdevRecords
{
    /// <param name="tools">Null when lsblk must not look at the machine's disks.</param>
    public static async Task<MachineReading> ReadAsync(
        List<(BlockNode Node, Disk Disk)> attached, string obstacle, ToolRunner? tools, CancellationToken cancellation)
    {
        var recorded = tools is not null && Directory.Exists("/run/udev/data")
            && await tools.RunAsync("lsblk", ["--json", "--bytes", "--output-all"], cancellation) is { Succeeded: true } lsblk
                ? InventoryJson.Read("lsblk", Encoding.UTF8.GetBytes(lsblk.Output)).Inventory
                : null;
        if (recorded is not null && !recorded.Disks.Select(disk => disk.Name).ToHashSet().SetEquals(attached.Select(one => one.Disk.Name)))
        {
            recorded = null;
        }

        var stacked = attached.SelectMany(one => one.Node.Partitions.Append(one.Node)).SelectMany(node => node.Above());
        var use = new DeviceUse(known: stacked.ToHashSet(), claimed: new HashSet<BlockNode>());
        var disks = attached.Select(one => (recorded?.Disks.First(disk => disk.Name == one.Disk.Name) is { } known
            ? one.Disk with { Table = known.Table, TableUuid = known.TableUuid, Content = known.Content, Partitions = known.Partitions }
            : one.Disk with { Table = TableKind.Other }) with
        { InUse = use.Of(one.Node) });
        var outcome = recorded is null ? "what they hold is not known, and none counts as blank" : "they are described from udev's records";
        return new MachineReading(Hardware.Read() with { Disks = [.. disks], Devices = recorded?.Devices ?? [] },
        [
            MachineCodes.FromUdevRecords.At(null, $"the disks were not read ({obstacle}), so {outcome}",
                !Blkid.IsPresent ? "install libblkid, which is part of util-linux"
                : Environment.IsPrivilegedProcess ? "a container must be given access to the disks" : "run as root for an exact inventory"),
        ]);
    }
}
