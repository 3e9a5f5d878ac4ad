using System.Diagnostics;
using Kickstart.Parser;
using Kickstart.Planner;
using Serilog;

namespace Kickstart.Executor;

/// <summary>Carries out <see cref="UnpackPayload"/>. Each failure is a <see cref="RunException"/> that points at the liveimg line.</summary>
internal sealed class PayloadInstaller(UnpackPayload action, ILogger log, DownloadOptions? options = null) : IAsyncDisposable
{
    private static readonly string[] InnerImages = ["LiveOS/rootfs.img", "LiveOS/ext3fs.img"];
    private static readonly string[] Inits = ["/sbin/init", "/usr/sbin/init", "/init", "/usr/lib/systemd/systemd", "/lib/systemd/systemd"];

    private string? localPath;
    private PayloadStream? stream;
    private PayloadFormat? format;

    /// <summary>
    /// Checks all that can be checked without writing: that the image answers, what it is, that its tools are here, and a local
    /// file's checksum. The download stays open and reads ahead.
    /// </summary>
    public Task CheckAsync(CancellationToken cancellation) => BlameTheLineAsync(async () =>
    {
        await DisposeAsync();
        Filter.Require("tar");
        localPath = action.Url.IsRemote ? null : Path.GetFullPath(LocalFile.PathOf(action.Url));
        if (action.Url.Scheme == "dir" || Directory.Exists(localPath))
        {
            CheckFolder(localPath!);
            return;
        }

        if (localPath is not null && action.Checksum is not null)
        {
            await using var whole = await OpenAsync(cancellation);
            await Filter.OnOwnThread(() => PayloadStream.Drain(whole.Read));
        }

        stream = new PayloadStream(await OpenAsync(cancellation), action.Url, cancellation);
        await Filter.OnOwnThread(() => format = stream.Identify());
        log.Debug("{Url} holds {Format} in {Bytes} bytes", action.Url.ToString(), format!.Name, stream.Download.Length);
        Filter.Require(format.Tool);
        if (format.IsFileSystem)
        {
            await RequireDriverAsync("loop", File.Exists("/dev/loop-control"), cancellation);
            var known = File.ReadLines("/proc/filesystems").Any(line => line.EndsWith($"\t{format.Name}", StringComparison.Ordinal));
            await RequireDriverAsync(format.Name, known, cancellation);
        }
    });

    /// <summary>Returns warnings, and only once the whole image is verified.</summary>
    public async Task<ImmutableArray<Diagnostic>> UnpackAsync(
        string targetRoot, Action<TransferProgress> progress, CancellationToken cancellation)
    {
        if (format is null)
        {
            await CheckAsync(cancellation);
        }

        ImmutableArray<Diagnostic> warnings = [];
        await BlameTheLineAsync(async () =>
        {
            await using var writeback = new Writeback(targetRoot);
            await using var aborting = cancellation.Register(() => stream?.Download.Abort());
            await ReportAsync(Filter.OnOwnThread(() => warnings = Unpack(new TargetRoot(targetRoot), cancellation)), progress);
        });
        await DisposeAsync();
        return warnings;
    }

    public async ValueTask DisposeAsync()
    {
        var open = stream;
        (stream, format) = (null, null);
        await (open?.DisposeAsync() ?? default);
    }

    /// <summary>Removes the kernels and the init, so that no bootloader, however old, can start what is there.</summary>
    private static void Disarm(TargetRoot target)
    {
        try
        {
            var boot = target.List("/boot").Select(name => $"/boot/{name}");
            foreach (var file in boot.Concat(Inits).Select(path => target.Resolve(path, followLast: false)).Where(Path.Exists))
            {
                if (new DirectoryInfo(file) is not { Exists: true, LinkTarget: null })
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

    private ImmutableArray<Diagnostic> Unpack(TargetRoot target, CancellationToken cancellation)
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

    private async Task ReportAsync(Task work, Action<TransferProgress> progress)
    {
        var download = stream?.Download;
        var samples = new Queue<(long Time, long Bytes)>([(Stopwatch.GetTimestamp(), download?.Taken ?? 0)]);
        var shown = -1L;
        while (download is not null && !work.IsCompleted)
        {
            await work.WaitAsync(TimeSpan.FromSeconds(1)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // The rate is that of the last ten seconds.
            var (done, (then, before)) = (download.Taken, samples.Count < 10 ? samples.Peek() : samples.Dequeue());
            samples.Enqueue((Stopwatch.GetTimestamp(), done));
            var inPlace = localPath is not null && format!.NeedsSeeking && !stream!.IsCompressed;
            if (!work.IsFaulted && !inPlace && shown != download.Length)
            {
                var rate = (done - before) / Math.Max(Stopwatch.GetElapsedTime(then).TotalSeconds, 0.001);
                progress(new(new ByteSize(shown = done), download.Length is { } total ? new ByteSize(total) : null, new ByteSize((long)rate)));
            }
        }

        await work;
    }

    private async Task<VerifiedDownload> OpenAsync(CancellationToken cancellation)
    {
        var reach = (options ?? new DownloadOptions()) with
        {
            Proxy = action.Proxy,
            VerifyCertificate = action.VerifyCertificate,
            AllowDowngrade = action.Checksum is not null,
        };
        return new VerifiedDownload(await Downloader.OpenAsync(action.Url, reach, cancellation), action, cancellation);
    }

    private void CheckFolder(string folder)
    {
        if (!Directory.Exists(folder) || !Directory.EnumerateFileSystemEntries(folder).Any())
        {
            throw new RunException(PayloadCodes.Unreachable.At(null,
                $"cannot read {folder}: {(Directory.Exists(folder) ? "the folder is empty" : "there is no such folder")}",
                "check the path, and that its medium is mounted"));
        }

        if (action.Checksum is not null)
        {
            throw new RunException(PayloadCodes.BadSource.At(null, $"{folder} is a folder, which has no checksum", "remove --checksum"));
        }
    }

    private async Task RequireDriverAsync(string module, bool present, CancellationToken cancellation)
    {
        if (!present && !(await new ToolRunner(log).RunAsync("modprobe", [module], cancellation)).Succeeded)
        {
            throw new RunException(PayloadCodes.MissingTool.At(null, $"this image needs the kernel module '{module}', which does not load",
                "use a kernel that has it, or serve the image as a tar"));
        }
    }

    private async Task BlameTheLineAsync(Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (Exception fault) when (fault is RunException or IOException or UnauthorizedAccessException)
        {
            await DisposeAsync();
            var named = fault as RunException ?? new Extractor(action, CancellationToken.None).Failed(fault.Message);
            throw new RunException(named.Diagnostic with { Span = action.Source });
        }
    }
}
