using System.IO.Pipelines;
using System.Security.Cryptography;

namespace Kickstart.Executor.Payloads;

/// <summary>The image's bytes as they are served: fetched ahead into a bounded buffer, and hashed as they are taken from it.</summary>
internal sealed class VerifiedDownload : IAsyncDisposable
{
    /// <summary>Lets the download run on across the pauses of a slow disk.</summary>
    private const int ReadAhead = 16 << 20;

    private const int Chunk = 256 << 10;

    private readonly IDownload download;
    private readonly UnpackPayload action;
    private readonly IncrementalHash? hash;
    private readonly Stream buffered;
    private readonly CancellationTokenSource stop;
    private readonly Task fetching;
    private long taken;

    /// <param name="isVerified">Whether it is our own copy of what was verified.</param>
    public VerifiedDownload(IDownload download, UnpackPayload action, bool isVerified, CancellationToken cancellation)
    {
        (this.download, this.action) = (download, action);
        hash = isVerified ? null : IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var pipe = new Pipe(new PipeOptions(pauseWriterThreshold: ReadAhead, resumeWriterThreshold: ReadAhead - (4 * Chunk),
            minimumSegmentSize: Chunk, useSynchronizationContext: false));
        buffered = pipe.Reader.AsStream();
        stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        fetching = Task.Run(() => FetchAsync(pipe.Writer), CancellationToken.None);
    }

    public long? Length => download.Length;

    public long Taken => Interlocked.Read(ref taken);

    /// <summary>Of all that was taken.</summary>
    public string? Sha256 => hash is null ? null : Convert.ToHexStringLower(hash.GetCurrentHash());

    /// <summary>The SHA-256 of an earlier reading.</summary>
    public string? Expected { get; init; }

    /// <summary>Gets all that is taken.</summary>
    public SpoolFile? Copy { get; init; }

    public static RunException Changed(MaskedUrl url) => new(PayloadCodes.Changed.At(null,
        $"{url} has changed since it was checked, before the first write", "install again, once nothing is writing to it"));

    /// <summary>A <see cref="ByteSource"/>.</summary>
    public int Read(Span<byte> buffer)
    {
        stop.Token.ThrowIfCancellationRequested();
        var count = buffered.Read(buffer);
        hash?.AppendData(buffer[..count]);
        Copy?.Write(buffer[..count]);
        Interlocked.Add(ref taken, count);
        if (count > 0)
        {
            return count;
        }

        fetching.GetAwaiter().GetResult();
        if (Sha256 is not { } actual)
        {
            return 0;
        }

        if (Expected is not null && actual != Expected)
        {
            throw Changed(action.Url);
        }

        return action.Checksum is null || actual == action.Checksum ? 0 : throw new RunException(PayloadCodes.WrongChecksum.At(null,
            $"the checksum of {action.Url} is wrong: its {taken} bytes have the SHA-256 {actual}, not {action.Checksum}",
            "if the image was rebuilt, update --checksum; otherwise it is damaged or has been replaced"));
    }

    /// <summary>Makes a blocked <see cref="Read"/> throw.</summary>
    public void Abort() => stop.Cancel();

    public async ValueTask DisposeAsync()
    {
        Abort();
        await fetching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await buffered.DisposeAsync();
        download.Dispose();
        hash?.Dispose();
        stop.Dispose();
    }

    private async Task FetchAsync(PipeWriter writer)
    {
        try
        {
            while (await download.ReadAsync(writer.GetMemory(Chunk / 16), stop.Token) is > 0 and var count)
            {
                writer.Advance(count);
                await writer.FlushAsync(stop.Token);
            }
        }
        finally
        {
            await writer.CompleteAsync();
        }
    }
}
