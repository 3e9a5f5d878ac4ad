using System.IO.Pipelines;
using System.Security.Cryptography;

namespace Kickstart.Executor.Payloads;

/// <summary>How much of an image has been read, in bytes as they are served.</summary>
internal sealed class Transfer(long? total)
{
    private long done;

    public long? Total => total;

    public long Done => Interlocked.Read(ref done);

    public void Add(int count) => Interlocked.Add(ref done, count);
}

/// <summary>A file's bytes as they are served: fetched, hashed and copied ahead of their reader, into a bounded buffer.</summary>
internal sealed class VerifiedDownload : IDisposable
{
    /// <summary>Lets the download run on across the pauses of a slow disk.</summary>
    private const int ReadAhead = 16 << 20;

    private const int Chunk = 256 << 10;

    private readonly IDownload download;
    private readonly Transfer transfer;
    private readonly Action<string>? verify;
    private readonly Stream buffered;
    private readonly CancellationTokenSource stop;
    private readonly Task fetching;

    /// <param name="verify">Gets the SHA-256 at the end, and throws if it is wrong. Null for our own copy of what was verified.</param>
    /// <param name="copy">Gets all that is fetched.</param>
    public VerifiedDownload(IDownload download, Transfer transfer, Action<string>? verify, SpoolFile? copy, CancellationToken cancellation)
    {
        (this.download, this.transfer, this.verify) = (download, transfer, verify);
        var pipe = new Pipe(new PipeOptions(pauseWriterThreshold: ReadAhead, resumeWriterThreshold: ReadAhead - (4 * Chunk),
            minimumSegmentSize: Chunk, useSynchronizationContext: false));
        buffered = pipe.Reader.AsStream();
        stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        fetching = Task.Run(() => FetchAsync(pipe.Writer, copy), CancellationToken.None);
    }

    public long? Length => download.Length;

    /// <summary>Null until the end, and for our own copy.</summary>
    public string? Sha256 { get; private set; }

    public static RunException Changed(MaskedUrl url) => new(PayloadCodes.Changed.At(null,
        $"{url} has changed since it was checked, before the first write", "install again, once nothing is writing to it"));

    /// <summary>A <see cref="ByteSource"/>.</summary>
    public int Read(Span<byte> buffer)
    {
        stop.Token.ThrowIfCancellationRequested();
        var count = buffer.IsEmpty ? 0 : buffered.Read(buffer);
        transfer.Add(count);
        if (count == 0 && !buffer.IsEmpty)
        {
            fetching.GetAwaiter().GetResult();
            verify?.Invoke(Sha256!);
        }

        return count;
    }

    /// <summary>Makes a blocked <see cref="Read"/> throw.</summary>
    public void Abort() => stop.Cancel();

    public void Dispose()
    {
        Abort();
        fetching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        buffered.Dispose();
        download.Dispose();
        stop.Dispose();
    }

    private async Task FetchAsync(PipeWriter writer, SpoolFile? copy)
    {
        try
        {
            using var hash = verify is null ? null : IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
            while (writer.GetMemory(Chunk / 16) is var room && await download.ReadAsync(room, stop.Token) is > 0 and var count)
            {
                hash?.AppendData(room.Span[..count]);
                copy?.Write(room.Span[..count]);
                writer.Advance(count);
                await writer.FlushAsync(stop.Token);
            }

            Sha256 = hash is null ? null : Convert.ToHexStringLower(hash.GetCurrentHash());
        }
        finally
        {
            await writer.CompleteAsync();
        }
    }
}
