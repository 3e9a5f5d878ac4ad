namespace Kickstart.Executor.Payloads.FileSystemImages;

/// <summary>The image of one file system, such as a squashfs, which is mounted and copied.</summary>
internal sealed class FileSystemImageSource : IOsSource
{
    private static readonly string[] InnerImages = ["LiveOS/rootfs.img", "LiveOS/ext3fs.img"];

    public async Task<bool> RecognizesAsync(PayloadInput input) =>
        await input.IdentifyAsync() is { IsFileSystem: true };

    public async Task CheckAsync(PayloadInput input)
    {
        var type = input.Format!.Name;
        await input.RequireDriverAsync("loop", File.Exists("/dev/loop-control"));
        var known = File.ReadLines("/proc/filesystems").Any(line => line.EndsWith($"\t{type}", StringComparison.Ordinal));
        await input.RequireDriverAsync(type, known);
    }

    public void Inspect(PayloadInput input, OsInspection inspection)
    {
        if (inspection.FileOf(input) is not { } file)
        {
            return;
        }

        if (!inspection.Options.IsForInstall)
        {
            using var extraction = new Extraction(inspection.Workspace, inspection.Extractor, input.Cancellation);
            IndexUnmounted(file, input.Format!, inspection, extraction, isOuter: true);
            return;
        }

        // Only the kernel that will unpack it can tell whether it can read every byte of it.
        var (folder, format) = Mount(file, input.Format!, inspection.Workspace, inspection.Extractor);
        inspection.Extractor.Pack(folder, ["."], HasHiddenHoles(format), tar => PayloadStream.Drain(inspection.Counted(tar)));

        // erofs tells the size that a file is compressed to. Next to nothing is left of zeros.
        inspection.Index.Add(inspection.Counted(new FolderTree(folder, input.Cancellation).Members()).Select(member =>
            format.Name == "erofs" && member.Stored > member.Size / 100 ? member with { Stored = member.Size } : member));
    }

    public void Unpack(PayloadInput input, Extractor extractor, Workspace workspace, string root)
    {
        var (folder, format) = Mount(input.AsFile(workspace), input.Format!, workspace, extractor);
        extractor.Copy(folder, ["."], root, input.Action.Mounts, HasHiddenHoles(format));
    }

    /// <summary>The image that a live medium's outer one wraps, or null.</summary>
    private static (string File, PayloadFormat Format)? InnerImage(string folder, Extractor extractor)
    {
        var outer = new TargetRoot(folder);
        if (InnerImages.FirstOrDefault(outer.FileExists) is not { } inner)
        {
            return null;
        }

        var head = new byte[PayloadFormat.HeadSize];
        using var file = File.OpenHandle(outer.Resolve(inner));
        RandomAccess.Read(file, head, 0);
        return PayloadFormat.Of(head) is { IsFileSystem: true } format
            ? (outer.Resolve(inner), format)
            : throw extractor.Damaged($"its {inner} holds no file system");
    }

    public static string MountOne(string image, PayloadFormat format, Workspace workspace, Extractor extractor, params string[] options)
    {
        var (folder, cause) = workspace.Mount(image, format, options);
        return folder ?? throw new RunException(PayloadCodes.CannotMount.At(null,
            $"this kernel cannot mount the {format.Name} of {extractor.Url}: {cause}",
            "it is damaged, or has a compression or a feature that this kernel lacks, such as lzma in erofs; pack it as a tar"));
    }

    private static bool HasHiddenHoles(PayloadFormat format) => format.Name is "squashfs" or "erofs";

    private static void IndexUnmounted(string file, PayloadFormat format, OsInspection inspection, Extraction extraction, bool isOuter)
    {
        if (Extraction.Obstacle(format) is { } obstacle)
        {
            inspection.Skip(obstacle);
        }
        else if (format.Extract is null)
        {
            using var xfs = new XfsListing(file, inspection.Extractor);
            inspection.Index.Add(inspection.Counted(xfs.Members()));
        }
        else if (extraction.Extract(file, format) is var folder && isOuter && InnerImage(folder, inspection.Extractor) is var (inner, kind))
        {
            IndexUnmounted(inner, kind, inspection, extraction, isOuter: false);
        }
        else
        {
            inspection.OverstatesSize = format.Name != "squashfs";
            inspection.Index.Add(inspection.Counted(extraction.Members(folder)));
        }
    }

    private static (string Folder, PayloadFormat Format) Mount(string file, PayloadFormat format, Workspace workspace, Extractor extractor)
    {
        var outer = MountOne(file, format, workspace, extractor);
        return InnerImage(outer, extractor) is var (inner, innerFormat)
            ? (MountOne(inner, innerFormat, workspace, extractor), innerFormat)
            : (outer, format);
    }
}
