namespace Kickstart.Planner;

/// <summary>An inventory seen as one graph, in which disks and partitions are devices too.</summary>
internal static class InventoryGraph
{
    /// <summary>Parents first.</summary>
    public static IEnumerable<Device> AllDevices(this Inventory machine) => machine.Disks.SelectMany(disk => disk.Partitions
        .Select(partition => new Device(partition.Name, partition.Name, DeviceKind.Partition, partition.Size)
        {
            Parents = [disk.Name],
            Path = disk.PartitionPath(partition.Number),
            Start = partition.Start,
            Number = partition.Number,
            PartitionType = partition.Type,
            OwnUuid = partition.Uuid,
        }.Holding(partition.Content))
        .Prepend(new Device(disk.Name, disk.Name, DeviceKind.Disk, disk.Size)
        {
            Path = disk.Path,
            Table = disk.Table,
            OwnUuid = disk.TableUuid,
            Disk = disk,
        }.Holding(disk.Content))).Concat(machine.Devices);

    public static string PathOf(this Inventory machine, string id) => machine.AllDevices().First(device => device.Id == id).Path!;

    /// <summary>A btrfs has no node of its own, and goes by its first member's.</summary>
    public static Inventory WithBtrfsPaths(this Inventory machine) => machine with
    {
        Devices = [.. machine.Devices.Select(one =>
            one.Kind == DeviceKind.Btrfs ? one with { Path = machine.PathOf(one.Parents[0]) } : one)],
    };

    public static Device Subvolume(this Device btrfs, string name) =>
        new($"subvolume:{btrfs.Uuid}/{name}", name, DeviceKind.Subvolume, btrfs.Size) { Parents = [btrfs.Id], Estimated = true };
}
