namespace Kickstart.Executor.Payloads;

/// <summary>The image's content: decompressed, and taken out of the ISO or the tar that may wrap it.</summary>
internal sealed class PayloadStream(VerifiedDownload download, MaskedUrl url, CancellationToken cancellation) : IDisposable
{
    private readonly Stack<Decoder> decoders = [];
    private ByteReader content = new(download.Read);

    public VerifiedDownload Download => download;

    /// <summary>Whether the content differs from the bytes that are served.</summary>
    public bool IsDecoded => decoders.Count > 0;

    /// <summary>Its first bytes, until some are read.</summary>
    public ReadOnlySpan<byte> Head => content.Peek(PayloadFormat.HeadSize);

    /// <summary>Reads on to the end, where a source reports what is wrong with it.</summary>
    public static void Drain(ByteSource source)
    {
        var buffer = GC.AllocateUninitializedArray<byte>(64 << 10);
        while (source(buffer) > 0)
        {
        }
    }

    /// <summary>Looks at the first bytes, and starts the decoders that they call for.</summary>
    public PayloadFormat Identify()
    {
        Add(Decoder.For(content, cancellation));
        var isIso = Wrappers.IsIso(Head);
        Add(Wrappers.Unwrap(Head, content.Read, cancellation));
        if (PayloadFormat.Of(Head) is { } format)
        {
            return format;
        }

        var (what, help) = PayloadFormat.Guess(Head);
        throw new RunException(isIso ? Wrappers.NoLiveSystem(url) : PayloadCodes.UnknownFormat.At(null, $"{url} {what}", help));
    }

    /// <summary>A <see cref="ByteSource"/>.</summary>
    public int Read(Span<byte> buffer) => content.Read(buffer);

    public void Dispose()
    {
        // Each may be feeding the next from a thread of its own.
        download.Abort();
        decoders.ToList().ForEach(decoder => decoder.Stop());
        decoders.ToList().ForEach(decoder => decoder.Dispose());
        download.Dispose();
    }

    private void Add(Decoder? decoder)
    {
        if (decoder is not null)
        {
            decoders.Push(decoder);
            content = new ByteReader(decoder.Read);
        }
    }
}
