namespace Kickstart.Executor.Payloads;

/// <summary>The image's content, decompressed by a program of its own when it is compressed.</summary>
internal sealed class PayloadStream(VerifiedDownload download, MaskedUrl url, CancellationToken cancellation) : IAsyncDisposable
{
    private ByteSource content = download.Read;
    private Filter? decompressor;
    private Task feeding = Task.CompletedTask;

    public VerifiedDownload Download => download;

    public bool IsCompressed => decompressor is not null;

    /// <summary>Reads on to the end, where a source reports what is wrong with it.</summary>
    public static void Drain(ByteSource source)
    {
        var buffer = new byte[Filter.PipeSize / 4];
        while (source(buffer) > 0)
        {
        }
    }

    /// <summary>Looks at the first bytes, and starts the decompressor if they call for one.</summary>
    public PayloadFormat Identify()
    {
        if (PayloadFormat.Decompressor(Peek(TarHeader.Size)) is { } command)
        {
            var (compressed, filter) = (content, new Filter(command, cancellation));
            decompressor = filter;
            feeding = Filter.OnOwnThread(() =>
            {
                // A decompressor may end before the file does, and the checksum covers it all.
                if (!filter.Feed(compressed) && filter.Wait() == 0)
                {
                    Drain(compressed);
                }
            });
            content = buffer => ReadDecompressed(filter, buffer);
        }

        var head = Peek(PayloadFormat.HeadSize);
        if (PayloadFormat.Of(head) is { } format)
        {
            return format;
        }

        var (what, help) = PayloadFormat.Guess(head);
        throw new RunException(PayloadCodes.UnknownFormat.At(null, $"{url} {what}", help));
    }

    /// <summary>A <see cref="ByteSource"/>.</summary>
    public int Read(Span<byte> buffer) => content(buffer);

    public async ValueTask DisposeAsync()
    {
        download.Abort();
        decompressor?.Stop();
        await feeding.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        decompressor?.Dispose();
        await download.DisposeAsync();
    }

    private byte[] Peek(int size)
    {
        var (head, rest) = (new byte[size], content);
        var (filled, replayed) = (ByteReader.Fill(rest, head), 0);
        content = buffer =>
        {
            var count = Math.Min(buffer.Length, filled - replayed);
            head.AsSpan(replayed, count).CopyTo(buffer);
            replayed += count;
            return count > 0 ? count : rest(buffer);
        };
        return head[..filled];
    }

    private int ReadDecompressed(Filter filter, Span<byte> buffer)
    {
        if (filter.Output.Read(buffer) is > 0 and var count)
        {
            return count;
        }

        // A failed download also makes the decompressor fail, and is the cause to name.
        feeding.GetAwaiter().GetResult();
        cancellation.ThrowIfCancellationRequested();
        return filter.Wait() == 0 ? 0 : throw Extractor.Damaged(url, filter.Failure);
    }
}
