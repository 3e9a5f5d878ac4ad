namespace Kickstart.Planner.Os;

/// <summary>Whether each file system has the bytes and the inodes for its part of the image.</summary>
internal sealed class SpaceCheck(BootInputs job, TreeFacts facts, OsReading os, IReadOnlyDictionary<string, KeptFileSystem>? kept)
{
    /// <summary>What a file system that compresses is trusted to do. Beyond that, the image cannot fit.</summary>
    private const int BestCompression = 10;

    private static readonly ByteSize SmallestInitramfs = ByteSize.MiB(8);

    private readonly OsIndex index = os.Files!;
    private readonly SystemLayout layout = job.Layout;
    private readonly ImmutableArray<string> keptMounts = PayloadPlanner.KeptMounts(job.Plan.Devices);

    public IEnumerable<Diagnostic> Shortages(SystemPlan system) => Measure(system).Select(found => !os.OverstatesSize ? found
        : PayloadCodes.NotChecked.At(found.Span, $"{found.Message}, unless it has holes or hard links",
            "those cannot be seen in this kind of image without mounting it; the run measures it before it writes anything"));

    private IEnumerable<Diagnostic> Measure(SystemPlan system)
    {
        var added = Additions(system).ToLookup(each => layout.Holding(each.Path).Id, each => each.Bytes);
        foreach (var parts in layout.Mounted.GroupBy(WholeFileSystem))
        {
            var (first, capacity) = (parts.First(), CapacityOf(parts.Key, parts));
            var usage = parts.Aggregate(default(DiskUsage), (sum, part) => sum + UsageOn(part, capacity.Block));
            var bytes = usage.Bytes + (usage.Inodes * capacity.InodeSize) + parts.Sum(part => added[part.Id].Sum());
            var where = Words.List(parts.Select(part => part.MountPoint));
            if (bytes > capacity.Bytes)
            {
                yield return PayloadCodes.TooLarge.At(first.Source,
                    $"the image needs {Rounded(bytes)} on {where}, which has room for {Rounded(capacity.Bytes)}",
                    keptMounts.Contains(first.MountPoint!)
                        ? "free some room on it, or let it grow with --resize"
                        : $"make it at least {Rounded((bytes - capacity.Bytes) * 11 / 10)} larger");
            }
            else if (usage.Inodes > capacity.Inodes)
            {
                yield return PayloadCodes.TooLarge.At(first.Source,
                    $"the image has {usage.Inodes:N0} files for {where}, which has {capacity.Inodes:N0} inodes",
                    $"make it larger, or add --mkfsoptions=\"-N {usage.Inodes * 2}\"");
            }
        }
    }

    private static ByteSize Rounded(long bytes) => new ByteSize(Math.Max(0, bytes)).AlignUp(ByteSize.MiB(1));

    private Device WholeFileSystem(Device device) =>
        device.Kind.Traits().IsFileSystemPart && layout.Parents(device).FirstOrDefault() is { } parent ? WholeFileSystem(parent) : device;

    private Capacity CapacityOf(Device whole, IEnumerable<Device> parts)
    {
        // A kept file system gains only what it lacks. What a shrink takes is not known: a run that stopped may have done it already.
        if (parts.All(part => keptMounts.Contains(part.MountPoint!)))
        {
            var grown = whole.OldSize is { } old && old < whole.Size ? whole.Size - old : ByteSize.Zero;
            var mounts = parts.Select(part => part.MountPoint!).ToList();
            return kept is not null && mounts.TrueForAll(kept.ContainsKey)
                ? new Capacity((kept[mounts[0]].Free + grown).Bytes + mounts.Sum(mount => SizeOn(kept[mount].Files, mount, "/")))
                : new Capacity(whole.Size.Bytes);
        }

        var options = job.Document.All<VolumeCommand>().FirstOrDefault(line => line.Span == whole.Source)?.Format.MkfsOptions ?? [];
        return FileSystemTypes.Of(layout.FsTypeOf(parts.First())) is { } type
            && !parts.Any(part => part.MountOptions?.Contains("compress", StringComparison.Ordinal) ?? false)
                ? type.Capacity(whole.Size.Bytes, options)
                : new Capacity((long)Math.Min(long.MaxValue / 2, (double)whole.Size.Bytes * BestCompression));
    }

    /// <summary>The size of the image's files that a kept file system has already, and that so need no further room.</summary>
    private long SizeOn(IFileTree files, string mount, string folder) => index.Names($"{mount}{folder}".TrimEnd('/'))
        .Select(name => Path.Join(folder, name)).Sum(path => (files.Find(path), index.Find(mount + path)) switch
        {
            (null, _) => 0,
            (FolderEntry, FolderEntry) => SizeOn(files, mount, path),
            (RegularEntry old, _) when UnpackPayload.Replaces(mount + path) => old.Size,
            (_, RegularEntry file) => file.Stored,
            _ => index.Usage(mount + path).Bytes,
        });

    /// <summary>What is meant for a kept or a FAT file system passes through the root.</summary>
    private DiskUsage UsageOn(Device device, int block)
    {
        var inner = layout.Mounted.Where(other => other.MountPoint != "/" && layout.Holding(TreePath.Parent(other.MountPoint!)) == device)
            .Where(other => device.MountPoint != "/" || !(other.FsType == "vfat" || keptMounts.Contains(other.MountPoint!)));
        return inner.Aggregate(index.Usage(device.MountPoint!, block), (rest, other) => rest - index.Usage(other.MountPoint!, block));
    }

    /// <summary>What the install writes besides the image. A new initramfs lies beside the old one until it is whole.</summary>
    private IEnumerable<(string Path, long Bytes)> Additions(SystemPlan system)
    {
        var files = job.Found.SelectMany(kernel => new[] { kernel.Packaged ?? kernel.Path, kernel.Initrd }).OfType<string>();
        var rebuilt = job.Found.Where(kernel => BootCheck.KernelObstacle(job) is null && job.Generator.Build(job, kernel) is not null)
            .Select(kernel => kernel.Initrd is null ? SmallestInitramfs.Bytes : facts.SizeOf(kernel.Initrd));
        return
        [
            ("/boot", rebuilt.DefaultIfEmpty().Max()),
            .. system.Actions.OfType<CopyFile>().Where(copy => !copy.FromInstaller).Select(copy => (copy.To, facts.SizeOf(copy.From))),
            .. system.Loader?.Installed == LoaderKind.SystemdBoot && layout.Esp is { MountPoint: not "/boot" and { } esp }
                ? [(esp, files.Sum(facts.SizeOf))]
                : Array.Empty<(string, long)>(),
        ];
    }
}
