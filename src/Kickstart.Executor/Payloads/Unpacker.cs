using Kickstart.Parser;
using Kickstart.Planner;

namespace Kickstart.Executor;

/// <summary>Writes an identified image to the target, in the way its format needs. A folder has neither stream nor format.</summary>
internal sealed class Unpacker(UnpackPayload action, string? localPath, PayloadStream? stream, PayloadFormat? format)
{
    private static readonly string[] InnerImages = ["LiveOS/rootfs.img", "LiveOS/ext3fs.img"];
    private static readonly string[] Inits = ["/sbin/init", "/usr/sbin/init", "/init", "/usr/lib/systemd/systemd", "/lib/systemd/systemd"];

    public ImmutableArray<Diagnostic> Unpack(TargetRoot target, CancellationToken cancellation)
    {
        var extractor = new Extractor(action, cancellation);
        using var workspace = new Workspace(target.Path);
        var held = new HeldMounts(action, target, workspace, extractor);
        held.Cover();
        try
        {
            Extract(extractor, workspace, target.Path);
        }
        catch
        {
            Disarm(target);
            throw;
        }

        workspace.UnmountAll();
        held.Merge();

        // An image packed from a 'mktemp -d' folder would lock every user but root out.
        if (File.GetUnixFileMode(target.Path) is var mode && !mode.HasFlag(UnixFileMode.OtherExecute))
        {
            File.SetUnixFileMode(target.Path, (UnixFileMode)0b111_101_101);
            extractor.Losses.Add($"its top folder has the mode {Convert.ToString((int)mode, 8)}, so / gets 755");
        }

        var found = extractor.Losses.Take(5).Select(loss => PayloadCodes.Altered.At(action.Source, $"the image is not as it was: {loss}"));
        return held.Clashes.Order(StringComparer.Ordinal).ToList() is [var first, .. var others]
            ? [.. found, PayloadCodes.KeptFiles.At(action.Source,
                $"the image's {first}{(others.Count > 0 ? $" and {others.Count} more" : "")} gave way to what is there already")]
            : [.. found];
    }

    /// <summary>Removes the kernels and the init, so that no bootloader, however old, can start what is there.</summary>
    private static void Disarm(TargetRoot target)
    {
        try
        {
            var boot = target.List("/boot").Select(name => $"/boot/{name}");
            foreach (var file in boot.Concat(Inits).Select(path => target.Resolve(path, followLast: false)).Where(Path.Exists))
            {
                if (!TargetRoot.IsRealFolder(file))
                {
                    File.Delete(file);
                }
            }
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // The disk itself is failing, and the first fault is the one to report.
        }
    }

    private void Extract(Extractor extractor, Workspace workspace, string root)
    {
        if (stream is null || format is null)
        {
            extractor.Copy(PayloadPlanner.IsWithin(root, localPath!) ? throw extractor.Failed("it holds the target itself") : localPath!,
                ["."], root, action.Mounts);
        }
        else if (format == PayloadFormat.Tar)
        {
            extractor.UnpackTar(stream.Read, root, action.Mounts);
        }
        else if (!format.NeedsSeeking)
        {
            extractor.UnpackWithLibarchive("-", stream.Read, root);
        }
        else
        {
            // Either way it is verified by now, before a kernel driver reads it.
            var file = localPath is not null && !stream.IsCompressed ? localPath : workspace.Spool(stream.Read);
            if (format.IsFileSystem)
            {
                CopyFileSystem(extractor, workspace, file, format, root);
            }
            else
            {
                extractor.UnpackWithLibarchive(file, _ => 0, root);
            }
        }
    }

    private void CopyFileSystem(Extractor extractor, Workspace workspace, string image, PayloadFormat kind, string root, bool outer = true)
    {
        var (folder, cause) = workspace.Mount(image, kind);
        var mounted = new TargetRoot(folder ?? throw Extractor.Damaged(action.Url, $"its {kind.Name} does not mount ({cause})"));
        if (outer && InnerImages.FirstOrDefault(mounted.FileExists) is { } inner)
        {
            var head = new byte[PayloadFormat.HeadSize];
            using (var file = File.OpenHandle(mounted.Resolve(inner)))
            {
                RandomAccess.Read(file, head, 0);
            }

            CopyFileSystem(extractor, workspace, mounted.Resolve(inner), PayloadFormat.Of(head) is { IsFileSystem: true } innerKind
                ? innerKind
                : throw Extractor.Damaged(action.Url, $"its {inner} holds no file system"), root, outer: false);
        }
        else
        {
            extractor.Copy(folder, ["."], root, action.Mounts, scanForHoles: kind.Name is "squashfs" or "erofs");
        }
    }
}
