namespace Kickstart.Images;

/// <summary>Reads an initramfs as the kernel would: archives in a row, each compressed or not.</summary>
internal static class ImageReader
{
    public static async Task<ImageContents> ReadAsync(string path, CancellationToken cancellation)
    {
        if (FileStatus.Of(path)?.Kind != EntryKind.File)
        {
            throw new ImageException(ImageCodes.BadArchive, $"'{path}' is not a file", "'kickstart image build -o FILE' makes an image");
        }

        try
        {
            var contents = new ImageContents();
            await ReadAsync(await InitramfsAsync(path, cancellation), contents, nested: false, cancellation);
            return contents.Entries.Any() ? contents : throw new InvalidDataException("it is empty");
        }
        catch (Exception damage) when (damage is InvalidDataException
            || (damage is ImageException { Diagnostic.Code: var code } && code != ImageCodes.HostToolMissing.Code))
        {
            throw new ImageException(ImageCodes.BadArchive, $"'{path}' is not a whole initramfs: {damage.Message}",
                "build or copy it again");
        }
    }

    /// <summary>The file's bytes, or those of the initramfs inside a unified kernel image or one of our ISO files.</summary>
    public static async Task<ArraySegment<byte>> InitramfsAsync(string path, CancellationToken cancellation)
    {
        var bytes = await File.ReadAllBytesAsync(path, cancellation);
        return UnifiedImage.Begins(bytes) ? UnifiedImage.Initramfs(bytes)
            : IsoImage.Begins(bytes) ? await IsoImage.InitramfsAsync(path, cancellation)
            : bytes;
    }

    private static async Task ReadAsync(ArraySegment<byte> bytes, ImageContents contents, bool nested, CancellationToken cancellation)
    {
        while (bytes.AsSpan().IndexOfAnyExcept((byte)0) is >= 0 and var start)
        {
            bytes = bytes[start..];
            if (Cpio.Begins(bytes))
            {
                bytes = bytes[Cpio.Read(bytes, contents)..];
                continue;
            }

            var compression = (nested ? null : Compression.Of(bytes))
                ?? throw new InvalidDataException($"byte {bytes.Offset} starts neither a cpio archive nor zstd, xz, gzip or lz4 data");
            var length = PackedLength.Of(compression, bytes);
            await ReadAsync(await compression.UnpackAsync(bytes[..length], cancellation), contents, nested: true, cancellation);
            bytes = bytes[length..];
        }
    }
}
