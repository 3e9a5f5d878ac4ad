namespace Kickstart.Planner.Storage.Disks;

/// <summary>Tells the disks that need more care than the machine's own fixed ones.</summary>
internal static class SpecialDisks
{
    public const string MultipathDisk = "a multipath disk";

    /// <summary>Whether other machines may reach a disk too.</summary>
    public static bool MayBeShared(StorageGraph graph, Node disk) =>
        SanNoun(disk.Device.Disk!) is not null || graph.Multipathed.Contains(disk);

    /// <summary>What makes a disk one that is used only when it is named; null for an ordinary disk.</summary>
    public static string? OnlyWhenNamed(StorageGraph graph, Node disk) => disk.Device.Disk!.Transport?.ToLowerInvariant() switch
    {
        "usb" => "a USB disk",
        _ when SanNoun(disk.Device.Disk) is { } noun => noun,
        _ when graph.Multipathed.Contains(disk) => MultipathDisk,
        _ when disk.Device.Disk.Composer() is { } technology => technology.Noun,
        _ when disk.Device.Disk.Removable => "removable",
        _ when DiskFacts.IsFirmwareRaidMember(disk.Content?.Type) => "part of a firmware RAID",
        _ => null,
    };

    /// <summary>Null for a disk that is not on a SAN.</summary>
    public static string? SanNoun(Disk disk) => disk.Transport?.ToLowerInvariant() switch
    {
        "fc" or "fcoe" => "a Fibre Channel disk",
        "iscsi" => "an iSCSI disk",
        "nvme-tcp" or "nvme-rdma" or "nvme-fc" => "an NVMe disk on a network",
        _ => null,
    };
}
