using System.Diagnostics;
using System.IO.Hashing;
using System.Net;
using System.Net.Http.Headers;
using Polly;
using Polly.Retry;

namespace Kickstart.Executor.Fetch;

/// <summary>One file over HTTP, which outlives cut and stalled connections and never joins two different files.</summary>
internal sealed class HttpDownload : IDownload
{
    private readonly MaskedUrl url;
    private readonly DownloadOptions options;
    private readonly HttpSession session;
    private readonly ResiliencePipeline retries;
    private readonly XxHash128 delivered = new();
    private HttpResponseMessage? response;
    private Stream? body;
    private (EntityTagHeaderValue? Tag, DateTimeOffset? Modified)? version;
    private long position;
    private long waitingSince;

    private HttpDownload(MaskedUrl url, DownloadOptions options)
    {
        (this.url, this.options, session) = (url, options, new HttpSession(url, options));
        retries = new ResiliencePipelineBuilder().AddRetry(new RetryStrategyOptions
        {
            MaxRetryAttempts = int.MaxValue,
            BackoffType = DelayBackoffType.Exponential,
            UseJitter = true,
            Delay = options.RetryDelay,
            MaxDelay = TimeSpan.FromSeconds(5),
            ShouldHandle = attempt => ValueTask.FromResult(attempt.Outcome.Exception is TransientFault fault && WorthWaiting(fault)),
            DelayGenerator = attempt => ValueTask.FromResult(
                attempt.Outcome.Exception is TransientFault { RetryAfter: { } asked } && asked > options.RetryDelay
                    ? asked : (TimeSpan?)null),
            OnRetry = attempt =>
            {
                var where = position > 0 ? $" after {new ByteSize(position)}" : "";
                options.Notice?.Invoke($"{url}{where}: {attempt.Outcome.Exception?.Message}; trying again");
                return default;
            },
        }).Build();
    }

    public long? Length { get; private set; }

    public static async Task<HttpDownload> OpenAsync(MaskedUrl url, DownloadOptions options, CancellationToken cancellation)
    {
        var download = new HttpDownload(url, options);
        try
        {
            await download.PersistAsync(download.ConnectAsync, cancellation);
            return download;
        }
        catch
        {
            download.Dispose();
            throw;
        }
    }

    public static RunException Changed(MaskedUrl url) => new(PayloadCodes.Changed.At(null,
        $"{url} changed on the server during the download", "run again, and publish each new image under a name of its own"));

    public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        if (position == Length)
        {
            return 0;
        }

        var count = await PersistAsync(async token => await ReceiveAsync(body ?? await ConnectAsync(token), buffer, token), cancellation);
        delivered.Append(buffer.Span[..count]);
        position += count;
        return count;
    }

    public void Dispose()
    {
        response?.Dispose();
        session.Dispose();
    }

    private bool WorthWaiting(TransientFault fault) => Stopwatch.GetElapsedTime(waitingSince) + (fault.RetryAfter ?? TimeSpan.Zero)
        < (version is null && fault.RetryAfter is null ? options.FirstRetryFor : options.RetryFor);

    private async ValueTask<T> PersistAsync<T>(Func<CancellationToken, ValueTask<T>> attempt, CancellationToken cancellation)
    {
        waitingSince = Stopwatch.GetTimestamp();
        try
        {
            return await retries.ExecuteAsync(attempt, cancellation);
        }
        catch (TransientFault fault)
        {
            throw new RunException(version is null
                ? PayloadCodes.Unreachable.At(null, $"cannot fetch {url}: {fault.Message}", "check the URL, the server and the network")
                : PayloadCodes.Interrupted.At(null,
                    $"the download of {url} broke off after {position}{(Length is null ? "" : $" of {Length}")} bytes: {fault.Message}",
                    "check the server and the network, then run again"));
        }
    }

    private async ValueTask<Stream> ConnectAsync(CancellationToken cancellation)
    {
        // Without a validator only the bytes can show that it is still the same file, so it is read from its start again.
        var unchanged = version switch
        {
            ({ IsWeak: false } tag, _) => new RangeConditionHeaderValue(tag),
            (null, { } modified) => new RangeConditionHeaderValue(modified),
            _ => null,
        };
        response?.Dispose();
        response = await WatchAsync(token => new ValueTask<HttpResponseMessage>(
            session.GetAsync(unchanged is null ? 0 : position, unchanged, token)), cancellation);

        var headers = response.Content.Headers;
        var partial = response.StatusCode == HttpStatusCode.PartialContent;
        var length = partial ? headers.ContentRange?.Length : headers.ContentLength;
        if (position == 0)
        {
            (version, Length) = ((response.Headers.ETag, headers.LastModified), length);
        }
        else if (Differ(Length, length) || Differ(version?.Tag, response.Headers.ETag) || Differ(version?.Modified, headers.LastModified))
        {
            throw Changed(url);
        }

        Length ??= length;
        var stream = await response.Content.ReadAsStreamAsync(cancellation);
        if (!partial)
        {
            await SkipDeliveredAsync(stream, cancellation);
        }
        else if (headers.ContentRange?.From != position)
        {
            version = (null, null);
            throw new TransientFault("the server sent another range than we asked for");
        }

        return body = stream;
    }

    private static bool Differ(object? first, object? now) => first is not null && now is not null && !first.Equals(now);

    private async Task SkipDeliveredAsync(Stream stream, CancellationToken cancellation)
    {
        var (again, buffer) = (new XxHash128(), new byte[Math.Min(position, 64 * 1024)]);
        for (var left = position; left > 0;)
        {
            var count = await ReceiveAsync(stream, buffer.AsMemory(0, (int)Math.Min(left, buffer.Length)), cancellation);
            again.Append(buffer.AsSpan(0, count));
            left -= count > 0 ? count : throw Changed(url);
        }

        if (again.GetCurrentHashAsUInt128() != delivered.GetCurrentHashAsUInt128())
        {
            throw Changed(url);
        }
    }

    private ValueTask<int> ReceiveAsync(Stream stream, Memory<byte> buffer, CancellationToken cancellation) => WatchAsync(
        async token => await stream.ReadAsync(buffer, token) is var count && (count > 0 || Length is null)
            ? count : throw new IOException(),
        cancellation);

    /// <summary>Turns silence and a lost connection into faults that are retried on a new connection.</summary>
    private async ValueTask<T> WatchAsync<T>(Func<CancellationToken, ValueTask<T>> step, CancellationToken cancellation)
    {
        using var idle = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        idle.CancelAfter(options.IdleTimeout);
        try
        {
            return await step(idle.Token);
        }
        catch (Exception fault) when (fault is IOException or OperationCanceledException or HttpRequestException)
        {
            cancellation.ThrowIfCancellationRequested();
            body = null;
            throw new TransientFault(idle.IsCancellationRequested
                ? $"the server was silent for {options.IdleTimeout.TotalSeconds:0.#} s"
                : "the connection was lost");
        }
    }
}
