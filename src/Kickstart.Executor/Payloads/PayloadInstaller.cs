using System.Diagnostics;
using Serilog;

namespace Kickstart.Executor.Payloads;

/// <summary>
/// Carries out <see cref="UnpackPayload"/>. Each failure is a <see cref="RunException"/> that points at the liveimg line.
/// </summary>
internal sealed class PayloadInstaller(UnpackPayload action, ILogger log, DownloadOptions? options = null) : IAsyncDisposable
{
    private PayloadInput? input;
    private IOsSource? source;

    /// <summary>How long the start of the image may stand still.</summary>
    public TimeSpan Deadline { get; init; } = StallTimeout.Deadline;

    /// <summary>
    /// Checks all that can be checked without writing: that the image answers, what it is, that its tools are here, and a local
    /// file's checksum. The download stays open and reads ahead.
    /// </summary>
    public Task CheckAsync(CancellationToken cancellation) => AtSourceLineAsync(async () =>
    {
        await DisposeAsync();
        Filter.Require("tar");
        input = new PayloadInput(action, log, options, Deadline);
        foreach (var candidate in IOsSource.All)
        {
            if (await candidate.RecognizesAsync(input, cancellation))
            {
                await candidate.CheckAsync(input, cancellation);
                source = candidate;
                return;
            }
        }

        throw new UnreachableException("every format is an archive or a file system");
    });

    /// <summary>Returns warnings, and only once the whole image is verified.</summary>
    public async Task<ImmutableArray<Diagnostic>> UnpackAsync(
        string targetRoot, Action<TransferProgress> progress, CancellationToken cancellation)
    {
        // What is not held open may have changed since it was checked.
        if (source is null || input!.Stream is null)
        {
            await CheckAsync(cancellation);
        }

        ImmutableArray<Diagnostic> warnings = [];
        await AtSourceLineAsync(async () =>
        {
            await using var writeback = new Writeback(targetRoot);
            await using var aborting = cancellation.Register(() => input?.Stream?.Abort());
            var unpacker = new Unpacker(source!, input!);
            var unpacking = Filter.OnOwnThread(() => unpacker.Unpack(new TargetRoot(targetRoot), cancellation));
            await ReportAsync(unpacking, progress);
            warnings = await unpacking;
        });
        await DisposeAsync();
        return warnings;
    }

    public async ValueTask DisposeAsync()
    {
        var open = input;
        (input, source) = (null, null);
        await (open?.DisposeAsync() ?? default);
    }

    private async Task ReportAsync(Task work, Action<TransferProgress> progress)
    {
        var (download, inPlace) = (input!.Stream?.Download, input.IsReadInPlace);
        var samples = new Queue<(long Time, long Bytes)>([(Stopwatch.GetTimestamp(), download?.Taken ?? 0)]);
        var shown = -1L;
        while (download is not null && !work.IsCompleted)
        {
            await work.WaitAsync(TimeSpan.FromSeconds(1)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // The rate is that of the last ten seconds.
            var (done, (then, before)) = (download.Taken, samples.Count < 10 ? samples.Peek() : samples.Dequeue());
            samples.Enqueue((Stopwatch.GetTimestamp(), done));
            if (!work.IsFaulted && !inPlace && shown != download.Length)
            {
                var rate = (done - before) / Math.Max(Stopwatch.GetElapsedTime(then).TotalSeconds, 0.001);
                shown = done;
                progress(new(new ByteSize(done), download.Length is { } total ? new ByteSize(total) : null, new ByteSize((long)rate)));
            }
        }
    }

    private async Task AtSourceLineAsync(Func<Task> work)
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
