using static Kickstart.Linux.Compression.LibZstd;

namespace Kickstart.Images.Archives;

/// <summary>Packs what is written to it into one zstd frame, with this machine's libzstd. <see cref="Finish"/> ends the frame.</summary>
/// <remarks>
/// The library and not the program, because each of a thousand modules is a frame of its own. ZstdSharp.Port takes 1.7 times as long
/// to pack an image, and would add 0.3 MB to each by way of /init.
/// </remarks>
internal sealed unsafe class Zstandard : Stream
{
    private const int BufferSize = 64 << 10;

    private readonly Stream output;
    private readonly byte[] room = new byte[BufferSize];
    private nint context;

    /// <param name="size">How many bytes will come, if that is known. A small frame then takes less memory to unpack.</param>
    public Zstandard(Stream output, int level, long? size = null)
    {
        const int CompressionLevel = 100, ChecksumFlag = 201;
        Require();
        (this.output, context) = (output, ZSTD_createCCtx());
        Check(ZSTD_CCtx_setParameter(context, CompressionLevel, level));
        Check(ZSTD_CCtx_setParameter(context, ChecksumFlag, 1));
        Check(ZSTD_CCtx_setPledgedSrcSize(context, (ulong)(size ?? -1)));
    }

    /// <summary>All that decides a frame's bytes, besides its level and what it holds.</summary>
    public static string Identity => $"libzstd {(IsPresent ? ZSTD_versionNumber() : 0)}";

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public static MemoryStream Pack(Stream input, int level)
    {
        var packed = new MemoryStream();
        using var packer = new Zstandard(packed, level, input.Length);
        input.CopyTo(packer);
        packer.Finish();
        packed.Position = 0;
        return packed;
    }

    /// <summary>Unpacks whole frames.</summary>
    public static void Unpack(Stream packed, Stream output)
    {
        Require();
        using var reader = new ZstdReader(packed);
        reader.CopyTo(output);
    }

    public void Finish() => Feed([], isLast: true);

    public override void Write(ReadOnlySpan<byte> buffer) => Feed(buffer, isLast: false);

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush() => output.Flush();

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        _ = ZSTD_freeCCtx(context);
        context = 0;
        base.Dispose(disposing);
    }

    private static void Require()
    {
        if (!IsPresent)
        {
            throw new ImageException(ImageCodes.HostToolMissing, $"'{Library}' is not installed", "install the package libzstd1");
        }
    }

    private void Feed(ReadOnlySpan<byte> bytes, bool isLast)
    {
        const int Continue = 0, End = 2;
        fixed (byte* source = bytes, target = room)
        {
            var input = new LibZstd.Buffer(source, bytes.Length);
            for (var held = (nuint)1; isLast ? held > 0 : input.Position < input.Size;)
            {
                var made = new LibZstd.Buffer(target, room.Length);
                held = Check(ZSTD_compressStream2(context, &made, &input, isLast ? End : Continue));
                output.Write(room, 0, (int)made.Position);
            }
        }
    }
}
