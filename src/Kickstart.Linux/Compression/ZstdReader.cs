using static Kickstart.Linux.Compression.LibZstd;

namespace Kickstart.Linux.Compression;

/// <summary>Unpacks zstd frames to the end of a stream. Damage is an <see cref="InvalidDataException"/>.</summary>
internal sealed unsafe class ZstdReader : ReadOnlyStream
{
    private readonly Stream packed;
    private readonly byte[] held = GC.AllocateUninitializedArray<byte>(256 << 10);
    private nint context = ZSTD_createDCtx();
    private int start, end;
    private bool inFrame;

    public ZstdReader(Stream packed)
    {
        // The limit admits archives made with --long.
        const int WindowLogMax = 100;
        this.packed = packed;
        Check(ZSTD_DCtx_setParameter(context, WindowLogMax, 31));
    }

    public override int Read(Span<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            if ((start < end || inFrame) && Decode(buffer) is > 0 and var count)
            {
                return count;
            }

            if (start == end)
            {
                (start, end) = (0, packed.Read(held));
            }

            if (end == 0)
            {
                return inFrame ? throw new InvalidDataException("the data is cut short") : 0;
            }
        }

        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        _ = ZSTD_freeDCtx(context);
        context = 0;
        base.Dispose(disposing);
    }

    private int Decode(Span<byte> buffer)
    {
        fixed (byte* source = held, target = buffer)
        {
            var input = new LibZstd.Buffer(source + start, end - start);
            var made = new LibZstd.Buffer(target, buffer.Length);
            inFrame = Check(ZSTD_decompressStream(context, &made, &input)) > 0;
            start += (int)input.Position;
            return (int)made.Position;
        }
    }
}
