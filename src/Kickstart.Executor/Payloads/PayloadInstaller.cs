using System.Diagnostics;
using Serilog;

namespace Kickstart.Executor.Payloads;

/// <summary>
/// Reads an OS image to its end, and later carries out its <see cref="UnpackPayload"/>. Each failure is a <see cref="RunException"/>
/// that points at the liveimg line.
/// </summary>
internal sealed class PayloadInstaller(UnpackPayload action, ILogger log, DownloadOptions? options = null) : IDisposable
{
    private readonly ImmutableArray<IOsSource> sources = IOsSource.All();
    private Workspace? copies;
    private string? copy, fingerprint;

    /// <summary>How long reading the image may stand still.</summary>
    public TimeSpan Deadline { get; init; } = StallTimeout.Deadline;

    /// <summary>Whether the download is kept, so that there is no second one.</summary>
    public bool HasCopy { get; private set; }

    /// <summary>Reads an image without root, for a machine that is not this one. Copies go to the folder for temporary files.</summary>
    public static async Task<OsReading> InspectAsync(
        UnpackPayload action, DownloadOptions options, Action<TransferProgress> progress, CancellationToken cancellation)
    {
        var how = new InspectionOptions(Path.GetTempPath(), long.MaxValue, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4);
        using var installer = new PayloadInstaller(action, Serilog.Core.Logger.None, options) { Deadline = TimeSpan.MaxValue };
        return await installer.InspectAsync(how, progress, cancellation);
    }

    /// <summary>Verifies the whole image, and indexes it as far as the memory allows.</summary>
    public Task<OsReading> InspectAsync(InspectionOptions how, Action<TransferProgress> progress, CancellationToken cancellation)
    {
        Func<object> gauge = () => 0;
        return AtSourceLineAsync(() => StallTimeout.RunAsync(ReadAsync, () => gauge(), Deadline, cancellation), cause =>
            PayloadCodes.Unreachable.At(null, $"cannot read {action.Url} here: {cause}", $"check it, and the room in {how.Folder}"));

        async Task<OsReading> ReadAsync(CancellationToken stop)
        {
            copies = new Workspace(how.Folder);
            using var spool = how.IsForInstall && action.Url.IsRemote ? new SpoolFile(copies.PathTo("download"), how.Room) : null;
            using var inspection = new OsInspection(action, how, copies, stop);
            using var input = new PayloadInput(action, log, options, stop) { Copy = spool };
            gauge = () => (input.Transfer?.Done, inspection.Progress, new DriveInfo(how.Folder).TotalFreeSpace);
            var source = await RecognizeAsync(input);
            if (how.IsForInstall)
            {
                Filter.Require("tar");
                Filter.Require(input.Format?.Tool ?? "tar");
                await source.CheckAsync(input);
            }

            var reading = Filter.OnOwnThread(() => source.Inspect(input, inspection));
            await ReportAsync(input, reading, progress);
            await reading;
            var sha256 = input.Stream?.Download.Sha256 ?? inspection.Digest?.Split(':')[1];
            (copy, fingerprint) = (inspection.Kept ?? (input.Stream is null ? null : spool?.Close()), sha256 ?? inspection.Fingerprint);
            HasCopy = copy is not null || inspection.KeepsLayers;
            return inspection.Result(sha256);
        }
    }

    /// <summary>Unpacks what was inspected. It returns warnings, and only once that is seen to be what it has written.</summary>
    public Task<ImmutableArray<Diagnostic>> UnpackAsync(
        string targetRoot, Action<TransferProgress> progress, CancellationToken cancellation) => AtSourceLineAsync(async () =>
    {
        using var release = new OnDispose(Dispose);
        using var input = new PayloadInput(action, log, options, cancellation) { EarlierCopy = copy, Expected = fingerprint };
        var unpacker = new Unpacker(await RecognizeAsync(input), input);
        await using var writeback = new Writeback(targetRoot);
        var unpacking = Filter.OnOwnThread(() => unpacker.Unpack(new TargetRoot(targetRoot), cancellation));
        await ReportAsync(input, unpacking, input.IsReadInPlace ? _ => { } : progress);
        return await unpacking;
    });

    /// <summary>Gives back the memory of the copy.</summary>
    public void Dispose() => copies?.Dispose();

    private async Task<IOsSource> RecognizeAsync(PayloadInput input)
    {
        foreach (var candidate in sources)
        {
            if (await candidate.RecognizesAsync(input))
            {
                return candidate;
            }
        }

        throw new UnreachableException("every format has its source");
    }

    private static async Task ReportAsync(PayloadInput input, Task work, Action<TransferProgress> progress)
    {
        var download = input.Transfer;
        var samples = new Queue<(long Time, long Bytes)>([(Stopwatch.GetTimestamp(), download?.Done ?? 0)]);
        var shown = -1L;
        while (download is not null && !work.IsCompleted)
        {
            await work.WaitAsync(TimeSpan.FromSeconds(1)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // The rate is that of the last ten seconds.
            var (done, (then, before)) = (download.Done, samples.Count < 10 ? samples.Peek() : samples.Dequeue());
            samples.Enqueue((Stopwatch.GetTimestamp(), done));
            if (!work.IsFaulted && shown != download.Total)
            {
                var rate = (done - before) / Math.Max(Stopwatch.GetElapsedTime(then).TotalSeconds, 0.001);
                shown = done;
                progress(new(new ByteSize(done), download.Total is { } total ? new ByteSize(total) : null, new ByteSize((long)rate)));
            }
        }
    }

    private async Task<T> AtSourceLineAsync<T>(Func<Task<T>> work, Func<string, Diagnostic>? describe = null)
    {
        try
        {
            return await work();
        }
        catch (TimeoutException stalled)
        {
            throw new RunException(RunCodes.ToolHung.At(action.Source, $"reading {action.Url} failed: {stalled.Message}",
                "check its server, and the program that decompresses it"));
        }
        catch (InvalidDataException damage)
        {
            throw new RunException(Extractor.Damaged(action.Url, damage.Message).Diagnostic with { Span = action.Source });
        }
        catch (Exception fault) when (fault is RunException or IOException or UnauthorizedAccessException)
        {
            var named = (fault as RunException)?.Diagnostic ?? describe?.Invoke(fault.Message)
                ?? new Extractor(action, CancellationToken.None).Failed(fault.Message).Diagnostic;
            throw new RunException(named with { Span = action.Source });
        }
    }
}
