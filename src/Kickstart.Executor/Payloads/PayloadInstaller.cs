using System.Diagnostics;
using Kickstart.Parser;
using Kickstart.Planner;
using Serilog;

namespace Kickstart.Executor;

/// <summary>
/// Carries out <see cref="UnpackPayload"/>. Each failure is a <see cref="RunException"/> that points at the liveimg line.
/// </summary>
internal sealed class PayloadInstaller(UnpackPayload action, ILogger log, DownloadOptions? options = null) : IAsyncDisposable
{
    private string? localPath;
    private PayloadStream? stream;
    private PayloadFormat? format;

    /// <summary>How long the start of the image may stand still.</summary>
    public TimeSpan Patience { get; init; } = StallWatch.Patience;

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
        format = await IdentifyAsync(stream, cancellation);
        log.Debug("{Url} holds {Format} in {Bytes} bytes", action.Url.ToString(), format.Name, stream.Download.Length);
        Filter.Require(format.Tool);

        // A raw file system may be mostly free space, but an archive holds about as much as it weighs, or more.
        if (!format.IsFileSystem && stream.Download.Length is { } length && length > action.Room?.Bytes)
        {
            throw new RunException(PayloadCodes.TooLarge.At(null,
                $"{action.Url} is {new ByteSize(length)}, and the file systems hold {action.Room} in all", "make them larger"));
        }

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
            await using var aborting = cancellation.Register(() => stream?.Abort());
            var unpacker = new Unpacker(action, localPath, stream, format);
            await ReportAsync(Filter.OnOwnThread(() => warnings = unpacker.Unpack(new TargetRoot(targetRoot), cancellation)), progress);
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

    private async Task<PayloadFormat> IdentifyAsync(PayloadStream opened, CancellationToken cancellation)
    {
        try
        {
            return await StallWatch.RunAsync(PeekAsync, () => opened.Download.Taken, Patience, cancellation);
        }
        catch (TimeoutException stalled)
        {
            throw new RunException(RunCodes.ToolHung.At(null, $"reading the start of {action.Url} failed: {stalled.Message}",
                "check its server, and the program that decompresses it"));
        }

        async Task<PayloadFormat> PeekAsync(CancellationToken stop)
        {
            PayloadFormat? found = null;
            await using var aborting = stop.Register(opened.Abort);
            await Filter.OnOwnThread(() => found = opened.Identify());
            return found!;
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
                progress(new(
                    new ByteSize(shown = done), download.Length is { } total ? new ByteSize(total) : null, new ByteSize((long)rate)));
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
        var tools = new ToolRunner(log) { Patience = Patience < RunTool.UsualDeadline ? Patience : RunTool.UsualDeadline };
        if (!present && await tools.RunAsync("modprobe", [module], cancellation) is { Succeeded: false } failed)
        {
            throw new RunException(PayloadCodes.MissingTool.At(null,
                $"this image needs the kernel module '{module}', which does not load: {Wording.Printable(failed.Errors.Trim())}",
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
