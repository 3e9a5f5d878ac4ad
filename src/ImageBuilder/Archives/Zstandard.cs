using System.Runtime.InteropServices;

namespace Kickstart.Images.Archives;

/// <summary>Packs what is written to it into one zstd frame, with this machine's libzstd. <see cref="Finish"/> ends the frame.</summary>
/// <remarks>
/// The library and not the program, because each of a thousand modules is a frame of its own. ZstdSharp.Port takes 1.7 times as long
/// to pack an image, and would add 0.3 MB to each by way of /init.
/// </remarks>
internal sealed unsafe partial class Zstandard : Stream
{
    private const string Library = "libzstd.so.1";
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

    public static bool IsPresent { get; } = NativeLibrary.TryLoad(Library, out _);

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
    public static void Unpack(ReadOnlySpan<byte> packed, Stream output)
    {
        Require();
        var (context, room) = (ZSTD_createDCtx(), new byte[BufferSize]);
        try
        {
            fixed (byte* source = packed, target = room)
            {
                var input = new Buffer(source, packed.Length);
                for (var wanted = (nuint)1; wanted > 0 || input.Position < input.Size;)
                {
                    var made = new Buffer(target, room.Length);
                    wanted = Check(ZSTD_decompressStream(context, &made, &input));
                    output.Write(room, 0, (int)made.Position);
                    if (wanted > 0 && made.Position == 0 && input.Position == input.Size)
                    {
                        throw Failure("the data is cut short");
                    }
                }
            }
        }
        finally
        {
            _ = ZSTD_freeDCtx(context);
        }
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

    private static ImageException Failure(string? cause) => new(ImageCodes.HostToolFailed, $"zstd failed: {cause}");

    private static nuint Check(nuint result) =>
        ZSTD_isError(result) == 0 ? result : throw Failure(Marshal.PtrToStringUTF8(ZSTD_getErrorName(result)));

    private void Feed(ReadOnlySpan<byte> bytes, bool isLast)
    {
        const int Continue = 0, End = 2;
        fixed (byte* source = bytes, target = room)
        {
            var input = new Buffer(source, bytes.Length);
            for (var held = (nuint)1; isLast ? held > 0 : input.Position < input.Size;)
            {
                var made = new Buffer(target, room.Length);
                held = Check(ZSTD_compressStream2(context, &made, &input, isLast ? End : Continue));
                output.Write(room, 0, (int)made.Position);
            }
        }
    }

    [LibraryImport(Library)]
    private static partial uint ZSTD_versionNumber();

    [LibraryImport(Library)]
    private static partial uint ZSTD_isError(nuint result);

    [LibraryImport(Library)]
    private static partial nint ZSTD_getErrorName(nuint result);

    [LibraryImport(Library)]
    private static partial nint ZSTD_createCCtx();

    [LibraryImport(Library)]
    private static partial nuint ZSTD_freeCCtx(nint context);

    [LibraryImport(Library)]
    private static partial nuint ZSTD_CCtx_setParameter(nint context, int parameter, int value);

    [LibraryImport(Library)]
    private static partial nuint ZSTD_CCtx_setPledgedSrcSize(nint context, ulong size);

    [LibraryImport(Library)]
    private static partial nuint ZSTD_compressStream2(nint context, Buffer* output, Buffer* input, int directive);

    [LibraryImport(Library)]
    private static partial nint ZSTD_createDCtx();

    [LibraryImport(Library)]
    private static partial nuint ZSTD_freeDCtx(nint context);

    [LibraryImport(Library)]
    private static partial nuint ZSTD_decompressStream(nint context, Buffer* output, Buffer* input);

    /// <summary>ZSTD_inBuffer and ZSTD_outBuffer.</summary>
    private struct Buffer(byte* start, int size)
    {
        public byte* Start = start;
        public nuint Size = (nuint)size, Position = 0;
    }
}
