namespace Kickstart.Images.Archives;

/// <summary>Reads an initramfs as the kernel would: archives in a row, each compressed or not.</summary>
internal static class ImageReader
{
    /// <summary>Runs of compressed data, each of which may cost a process.</summary>
    public const int MostArchives = 1_000;

    /// <summary>The file and all that it unpacks to are held in memory, each in one array that doubles as it grows.</summary>
    public static ByteSize MaxSize =>
        new ByteSize(Math.Min(Array.MaxLength, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 3)).AlignDown(ByteSize.MiB(1));

    public static Task<ImageContents> ReadAsync(string path, CancellationToken cancellation) => FileStatus.Of(path)?.Kind == EntryKind.File
        ? ReadAsync(path, () => InitramfsAsync(path, cancellation), MaxSize, cancellation)
        : throw new ImageException(ImageCodes.BadArchive, $"'{path}' is not a file", "'kickstart image build -o FILE' makes an image");

    public static Task<ImageContents> ReadAsync(string name, ArraySegment<byte> bytes, ByteSize limit, CancellationToken cancellation) =>
        ReadAsync(name, () => Task.FromResult(UnifiedImage.Begins(bytes) ? UnifiedImage.Initramfs(bytes) : bytes), limit, cancellation);

    /// <summary>The file's bytes, or those of the initramfs inside a unified kernel image or one of our ISO files.</summary>
    public static async Task<ArraySegment<byte>> InitramfsAsync(string path, CancellationToken cancellation)
    {
        await using var file = File.OpenRead(path);
        var bytes = new byte[file.Length <= MaxSize.Bytes ? file.Length : throw TooLarge($"'{path}' is larger than {MaxSize}")];
        await file.ReadExactlyAsync(bytes, cancellation);
        return UnifiedImage.Begins(bytes) ? UnifiedImage.Initramfs(bytes)
            : IsoImage.Begins(bytes) ? await IsoImage.InitramfsAsync(path, cancellation)
            : bytes;
    }

    public static ImageException TooLarge(string what) => new(
        ImageCodes.OverLimit, $"past a limit: {what}", "check that it is the right file; large data is better served over HTTP");

    private static async Task<ImageContents> ReadAsync(
        string path, Func<Task<ArraySegment<byte>>> load, ByteSize limit, CancellationToken cancellation)
    {
        try
        {
            var (contents, archives, room) = (new ImageContents(), 0, limit.Bytes);
            for (var bytes = AddPlain(await load(), contents); bytes.Count > 0; bytes = AddPlain(bytes, contents))
            {
                var compression = Compression.Of(bytes) ?? throw Unknown(bytes);
                archives++;
                var length = archives <= MostArchives
                    ? PackedLength.Of(compression, bytes)
                    : throw TooLarge($"'{path}' joins more than {MostArchives:N0} compressed archives");
                using var plain = new BoundedBuffer(room, () => TooLarge($"'{path}' unpacks to more than {limit}"));
                await compression.UnpackAsync(bytes[..length], plain, cancellation);
                room -= plain.Length;
                bytes = AddPlain(new(plain.GetBuffer(), 0, (int)plain.Length), contents) is { Count: > 0 } rest
                    ? throw Unknown(rest)
                    : bytes[length..];
            }

            return contents.Entries.Any() ? contents : throw new InvalidDataException("it is empty");
        }
        catch (Exception damage) when (damage is InvalidDataException
            || (damage is ImageException { Diagnostic.Code: var code }
                && code != ImageCodes.HostToolMissing.Code && code != ImageCodes.OverLimit.Code))
        {
            throw new ImageException(ImageCodes.BadArchive, $"'{path}' is not a whole initramfs: {damage.Message}",
                "build or copy it again");
        }
    }

    /// <summary>Adds the archives that are not compressed, and returns what follows them and their padding.</summary>
    private static ArraySegment<byte> AddPlain(ArraySegment<byte> bytes, ImageContents contents)
    {
        while (bytes.AsSpan().IndexOfAnyExcept((byte)0) is >= 0 and var start)
        {
            if (!Cpio.Begins(bytes[start..]))
            {
                return bytes[start..];
            }

            bytes = bytes[(start + Cpio.Read(bytes[start..], contents))..];
        }

        return ArraySegment<byte>.Empty;
    }

    private static InvalidDataException Unknown(ArraySegment<byte> bytes) =>
        new($"byte {bytes.Offset} starts neither a cpio archive nor zstd, xz, gzip or lz4 data");

    /// <summary>Of a class derived from it, MemoryStream sends every other kind of write through this one.</summary>
    private sealed class BoundedBuffer(long limit, Func<Exception> refusal) : MemoryStream
    {
        public override void Write(byte[] buffer, int offset, int count)
        {
            var needed = Length + count <= limit ? Length + count : throw refusal();
            if (needed > Capacity)
            {
                Capacity = (int)Math.Min(limit, Math.Max(needed, 2L * Capacity));
            }

            base.Write(buffer, offset, count);
        }
    }
}
