namespace Kickstart.Planner.Boot;

internal enum LoaderKind
{
    Grub,
    SystemdBoot,
    Extlinux,
}

/// <summary>Why the new system cannot be made to boot, and what would help.</summary>
internal sealed record Obstacle(string Cause, string Help)
{
    /// <summary>The names by which <c>%post --provides</c> can promise to remove it, the usual one first.</summary>
    public ImmutableArray<string> Cures { get; init; } = [];

    /// <param name="kind">The word for all packages of its kind, such as "kernel".</param>
    public static Obstacle Lacking(string cause, string package, string? kind = null) =>
        new(cause, $"add the package {package} to the image") { Cures = kind is null ? [package] : [kind, package] };
}

/// <summary>What the file and the layout say about booting, before anything is known of the image. There must be a root.</summary>
internal sealed class BootLayout(SystemLayout layout, Inventory machine, Document document, PlanOptions options)
{
    private static readonly ByteSize SmallestRoot = ByteSize.MiB(32);

    private readonly BootloaderCommand? command = document.Last<BootloaderCommand>();

    public bool IsWanted => command?.Location != BootloaderLocation.None;

    public bool IsUefi => machine.Firmware == Firmware.Uefi;

    /// <summary>The loader that the file names, else GRUB.</summary>
    public LoaderKind Preferred =>
        command is { SystemdBoot: true } ? LoaderKind.SystemdBoot : command is { Extlinux: true } ? LoaderKind.Extlinux : LoaderKind.Grub;

    /// <summary>The file system that holds the kernels.</summary>
    public Device Boot => layout.Holding("/boot");

    public bool IsInPartition => !IsUefi && command?.Location == BootloaderLocation.Partition;

    public bool WritesMbr => !IsUefi && !IsInPartition && command is not { NoMbr: true };

    public bool IsEncrypted => layout.Beneath([Boot]).Any(device => device.Kind.Traits().NeedsKey);

    /// <summary>The partitions that the firmware may start the loader from, the mounted one first.</summary>
    public IEnumerable<Device> EspPartitions => layout.Beneath(layout.Esp!, DeviceKind.Partition).Concat(layout.SpareEsps);

    /// <summary>The disks whose first sector gets GRUB: the boot drive, and all of several that hold /boot.</summary>
    public IEnumerable<Device> MbrDisks => MbrCandidates.Where(TakesGrub);

    private IEnumerable<BootSupport> BootLayers => layout.Beneath([Boot]).Select(layout.SupportFor);

    private List<Device> BootDisks => [.. layout.Beneath(Boot, DeviceKind.Disk)];

    private IEnumerable<Device> MbrCandidates => layout.Devices.FirstOrDefault(device => device.BootDrive) is { } named
        ? (BootDisks.Count > 1 ? BootDisks.Prepend(named).Distinct() : [named])
        : BootDisks;

    public static string NameOf(LoaderKind loader) =>
        loader switch { LoaderKind.Grub => "GRUB", LoaderKind.SystemdBoot => "systemd-boot", _ => "extlinux" };

    public Obstacle? ObstacleTo(LoaderKind loader) => loader switch
    {
        _ when layout.Root is { Unseen: false } root && root.Size < SmallestRoot => new(
            $"'/' gets {root.Size}, and no operating system fits in less than {SmallestRoot}",
            "give '/' a larger --size, or put it on a disk with more free space"),
        _ when layout.Root!.FsType == "vfat" => new("'/' is vfat, which has no owners, modes or links", "use ext4, xfs or btrfs"),
        _ when !IsUefi && BootDisks.Find(disk => disk.Disk?.LogicalSector > 512) is { } large => new(
            $"a BIOS reads only 512-byte sectors, and {large.Name} has larger ones", "boot through UEFI, or put /boot on another disk"),
        LoaderKind.SystemdBoot when !IsUefi => new("systemd-boot needs UEFI, and this machine boots through BIOS", "leave out --sdboot"),
        LoaderKind.SystemdBoot => EspObstacle(),
        LoaderKind.Extlinux when IsUefi => new("extlinux needs BIOS, and this machine boots through UEFI", "leave out --extlinux"),
        LoaderKind.Extlinux => ExtlinuxObstacle(),
        _ => (IsUefi ? EspObstacle() : BiosObstacle()) ?? UnreadableByGrub(),
    };

    /// <summary>An error, unless the run boots on into <c>root=</c> and so does not depend on the new system.</summary>
    /// <param name="line">The line to blame, if it is not the <c>bootloader</c> command or the one that makes the root.</param>
    public Diagnostic Report(Obstacle obstacle, SourceSpan? line = null) =>
        (options.HasRootArgument && document.Last<PowerCommand>() is null ? BootCodes.BootsOnlyByRoot : BootCodes.CannotBoot).At(
            line ?? command?.Span ?? layout.Root!.Source,
            $"the new system cannot boot from its disk: {obstacle.Cause}",
            $"{obstacle.Help}; if it is not meant to boot from its disk, or %post sets that up itself, use 'bootloader --disabled'");

    /// <summary>The disks of a mirrored /boot that get no loader.</summary>
    public IEnumerable<Device> UnbootableMirrorDisks(LoaderKind loader)
    {
        var mirrored = BootLayers.Any(layer => layer.IsMirror);
        var served = IsUefi ? layout.Beneath(EspPartitions) : loader == LoaderKind.Grub && WritesMbr ? [.. MbrDisks] : [.. BootDisks];
        return mirrored ? BootDisks.Except(served) : [];
    }

    private bool TakesGrub(Device disk) => disk.Table == TableKind.Dos || (disk.Table == TableKind.Gpt && layout.HasBiosBoot(disk));

    private bool IsPlain(Device device) =>
        device.Kind == DeviceKind.Partition || (layout.SupportFor(device).MembersReadAsPlain && layout.Parents(device).All(IsPlain));

    private Obstacle? EspObstacle() => layout.Esp switch
    {
        null => new("this machine boots through UEFI, and no EFI system partition is mounted",
            layout.Devices.FirstOrDefault(device => device.FsType == "vfat" && PartitionTypes.Esp.Is(device.PartitionType)) is { } kept
                ? $"add 'part /boot/efi --onpart={kept.Name} --noformat' to share the one that is there"
                : "add 'reqpart', or 'part /boot/efi'"),
        var esp when !IsPlain(esp) => new(
            $"the firmware cannot read {esp.MountPoint}", "make it a plain partition, or a RAID 1 of plain partitions"),
        _ => null,
    };

    private Obstacle? BiosObstacle()
    {
        if (IsInPartition)
        {
            var hasRoom = Boot.FsType is "ext2" or "ext3" or "ext4" || layout.SupportFor(Boot).HasRoomForLoader;
            return !hasRoom || BootLayers.Any(layer => layer.TakesBootSector) || !layout.Beneath(Boot, DeviceKind.Partition).Any()
                ? new("--location=partition needs /boot on a plain partition with ext2, ext3, ext4 or btrfs", "use --location=mbr")
                : null;
        }

        var first = MbrCandidates.FirstOrDefault();
        return !WritesMbr || (first is { BootDrive: true } ? TakesGrub(first) : MbrDisks.Any()) ? null
            : first?.Table == TableKind.Gpt
                ? new($"this machine boots through BIOS, and the GPT disk {first.Name} has no biosboot partition", "add 'reqpart'")
                : new($"{first?.Name ?? "the disk under /boot"} has no partition table, so GRUB has no room", "put /boot on a partition");
    }

    private Obstacle? UnreadableByGrub()
    {
        var where = BootLayers.Select(layer => layer.UnreadableByGrub).FirstOrDefault(name => name is not null);
        return where is null
            ? null
            : new($"GRUB cannot read /boot in {where}", $"add 'part /boot'{(IsUefi ? ", or use 'bootloader --sdboot'" : "")}");
    }

    private Obstacle? ExtlinuxObstacle()
    {
        if (!IsPlain(Boot) || Boot.FsType is not ("ext2" or "ext3" or "ext4"))
        {
            return new("extlinux needs /boot on ext2, ext3 or ext4, on a plain partition or a RAID 1 with metadata 1.0",
                "add 'part /boot'");
        }

        return layout.Devices.FirstOrDefault(device => device.BootDrive) is { } named && !BootDisks.Contains(named)
            ? new($"extlinux starts only from the disk that holds /boot, and that is not {named.Name}", "leave out --boot-drive")
            : null;
    }
}
