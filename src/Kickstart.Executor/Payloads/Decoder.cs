using System.IO.Compression;

namespace Kickstart.Executor.Payloads;

/// <summary>Gives what a compressed or wrapped stream holds. Damage is an <see cref="InvalidDataException"/>.</summary>
/// <remarks>gzip and zstd are unpacked in this process: an image is read twice, and a pipe to a program costs as much as zstd does.</remarks>
internal abstract class Decoder : IDisposable
{
    /// <summary>Null when the reader's next bytes are not compressed.</summary>
    public static Decoder? For(ByteReader reader, CancellationToken cancellation) => CompressorOf(reader.Peek(TarHeader.Size)) switch
    {
        null => null,
        "gzip" => new Library(reader.Read, packed => new GZipStream(packed, CompressionMode.Decompress)),
        "zstd" => LibZstd.IsPresent ? new Library(reader.Read, packed => new ZstdReader(packed)) : throw Filter.Missing(LibZstd.Library),
        "xz" => Through(["xz", "-dc", "-T0"], reader.Read, cancellation),
        var program => Through([program, "-dc"], reader.Read, cancellation),
    };

    /// <summary>What a program prints when it is fed the source.</summary>
    /// <param name="isHarmless">Whether a line of its errors, and the exit status that goes with it, is no failure.</param>
    public static Decoder Through(string[] command, ByteSource source, CancellationToken cancellation, Predicate<string>? isHarmless = null) =>
        new Program(command, source, isHarmless, cancellation);

    /// <summary>A <see cref="ByteSource"/>. Its end is that of the source too, where a checksum is judged.</summary>
    public abstract int Read(Span<byte> buffer);

    /// <summary>Makes a blocked <see cref="Read"/> return.</summary>
    public virtual void Stop()
    {
    }

    public abstract void Dispose();

    private static string? CompressorOf(ReadOnlySpan<byte> head) => head switch
    {
        // A tar begins with a file's name, which may look like anything.
        _ when TarHeader.IsValid(head) => null,
        [0x1f, 0x8b, ..] => "gzip",
        [(byte)'B', (byte)'Z', (byte)'h', ..] => "bzip2",
        [0xfd, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, ..] => "xz",

        // pzstd begins with a skippable frame.
        [0x28, 0xb5, 0x2f, 0xfd, ..] or [>= 0x50 and <= 0x5f, 0x2a, 0x4d, 0x18, ..] => "zstd",
        [0x04, 0x22, 0x4d, 0x18, ..] or [0x02, 0x21, 0x4c, 0x18, ..] => "lz4",
        _ => null,
    };

    private sealed class SourceStream(ByteSource source) : ReadOnlyStream
    {
        public override int Read(Span<byte> buffer) => source(buffer);
    }

    private sealed class Library(ByteSource source, Func<Stream, Stream> open) : Decoder
    {
        private readonly Stream plain = open(new SourceStream(source));

        public override int Read(Span<byte> buffer)
        {
            var count = plain.Read(buffer);
            if (count == 0 && !buffer.IsEmpty)
            {
                PayloadStream.Drain(source);
            }

            return count;
        }

        public override void Dispose() => plain.Dispose();
    }

    private sealed class Program : Decoder
    {
        private readonly Filter filter;
        private readonly Task feeding;
        private readonly CancellationToken cancellation;
        private bool wasExcused;

        public Program(string[] command, ByteSource source, Predicate<string>? isHarmless, CancellationToken cancellation)
        {
            this.cancellation = cancellation;
            filter = new Filter(command, cancellation, ignore: line =>
            {
                var harmless = isHarmless?.Invoke(line) ?? false;
                wasExcused |= harmless;
                return harmless;
            });
            feeding = Filter.OnOwnThread(() =>
            {
                // It may end before the file does, and the checksum covers it all.
                if (!filter.Feed(source) && Succeeded())
                {
                    PayloadStream.Drain(source);
                }
            });
        }

        public override int Read(Span<byte> buffer)
        {
            if (filter.Output.Read(buffer) is var count && (count > 0 || buffer.IsEmpty))
            {
                return count;
            }

            // A failed download also makes the program fail, and is the cause to name.
            feeding.GetAwaiter().GetResult();
            cancellation.ThrowIfCancellationRequested();
            return Succeeded() ? 0 : throw new InvalidDataException(filter.Failure);
        }

        public override void Stop() => filter.Kill();

        public override void Dispose()
        {
            filter.Stop();
            feeding.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
            filter.Dispose();
        }

        private bool Succeeded() => filter.Wait() is var status && (status == 0 || (status == 1 && wasExcused && filter.Complaints.Count == 0));
    }
}
