namespace Kickstart.Executor.Payloads.Disks;

/// <summary>Finds the system on a disk image, and puts its file systems together as its fstab says.</summary>
internal sealed class DiskSystem(List<DiskVolume> volumes, OpenDisk disk, MaskedUrl url)
{
    /// <summary>SUSE's root is the subvolume @/.snapshots/1/snapshot.</summary>
    private const int DeepestSubvolume = 4;

    /// <summary>The type of the partition that systemd mounts at /boot without a line in fstab.</summary>
    private const string ExtendedBoot = "bc13c2ff-59e6-4262-a352-b275fd6f7172";

    /// <summary>Returns the folder that then shows the whole system.</summary>
    public string Assemble()
    {
        var root = FindRoot();
        var lines = LinesOf(root).Where(line => line.MountPoint != "/").ToList();
        var parts = lines.Select(line => (line.MountPoint, Folder: Locate(line) ?? (line.IsOptional ? null : throw NotOnDisk(line)))).ToList();
        if (lines.TrueForAll(line => line.MountPoint != "/boot")
            && volumes.Find(volume => volume is { Partition.Type: ExtendedBoot, Format: not null }) is { } boot)
        {
            parts.Add(("/boot", disk.FolderOf(boot)));
        }

        foreach (var (mountPoint, folder) in parts.DistinctBy(part => part.MountPoint).OrderBy(part => part.MountPoint, StringComparer.Ordinal))
        {
            // A subvolume may lie where it is mounted, or hold the root.
            var place = new TargetRoot(root).Resolve(mountPoint);
            if (folder is not null && folder != place && !PayloadPlanner.IsWithin(root, folder))
            {
                disk.Graft(folder, Directory.Exists(place) ? place : throw Refusal($"its root has no folder {mountPoint} to mount on"));
            }
        }

        return root;
    }

    private static List<FstabLine> LinesOf(string root) =>
    [
        .. FstabLine.Parse(new TargetRoot(root).ReadText("/etc/fstab") ?? "").Where(line => line is { NamesDevice: true, IsSwap: false }),
    ];

    private static IEnumerable<string> Roots(string folder, int depth) =>
        TargetRoot.IsRealFolder($"{folder}/etc") && (Path.Exists($"{folder}/etc/os-release") || Path.Exists($"{folder}/etc/fstab")) ? [folder]
        : depth == 0 ? []
        : Directory.EnumerateDirectories(folder).Where(TargetRoot.IsRealFolder).SelectMany(inner => Roots(inner, depth - 1));

    private string FindRoot()
    {
        var tops = volumes.FindAll(volume => volume.Format is not null && volume.Format != PayloadFormat.Fat);
        var roots = tops.SelectMany(volume =>
            Roots(disk.FolderOf(volume), FileSystemTypes.Of(volume.Format!.Name)?.TopLevel is null ? 0 : DeepestSubvolume)).ToList();

        // Snapshots and spare roots have the fstab of the real one.
        var named = roots.Count > 1 ? roots.FindAll(root => LinesOf(root).Exists(line => line.MountPoint == "/" && Locate(line) == root)) : roots;
        return named switch
        {
            [var only] => only,
            _ when tops.Exists(volume => OsImageCheck.OstreeFolders.Any(folder => Directory.Exists(disk.FolderOf(volume) + folder))) =>
                throw new RunException(OsImageCheck.Ostree(url)),
            _ => throw Refusal(roots.Count > 0 ? $"it has {roots.Count} systems, and their fstabs do not tell which is the one"
                : Unread() ?? "none of its partitions has /etc/os-release"),
        };
    }

    /// <summary>The folder that a line mounts, or null. A subvolume is found only by its name.</summary>
    private string? Locate(FstabLine line)
    {
        var (volume, subvolume) = (volumes.Find(each => each.Format is not null && each.IsNamed(line.Source)), line.Option("subvol"));
        if (volume is null || (subvolume is null && line.Option("subvolid") is not (null or "5")))
        {
            return null;
        }

        var folder = new TargetRoot(disk.FolderOf(volume)).Resolve($"/{subvolume}");
        return Directory.Exists(folder) ? Path.TrimEndingDirectorySeparator(folder) : null;
    }

    /// <summary>Names a partition with a layer on it, such as LVM.</summary>
    private string? Unread() =>
        (from volume in volumes
         let layer = StorageTechnologies.Signing(volume.Partition.Content?.Type)
         where layer is not null && volume.Format is null
         select $"its partition {volume.Partition.Number} holds {layer.Initramfs.Name}, which we do not open in an image").FirstOrDefault();

    private RunException NotOnDisk(FstabLine line) =>
        Refusal(Unread() ?? Wording.Printable($"its fstab mounts {line.Source} at {line.MountPoint}, which is not found on it"));

    private RunException Refusal(string cause) => new(PayloadCodes.NoSystem.At(null, $"cannot take a system from the disk {url}: {cause}",
        "use the vendor's image with plain partitions, or pack its files with 'virt-tar-out -a IMAGE / os.tar'"));
}
