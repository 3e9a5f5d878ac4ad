using System.IO.Compression;
using System.IO.Hashing;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Kickstart.Images.Archives;

/// <summary>Finds where a compressed archive ends. An initramfs may be several in a row, and the tools do not say.</summary>
internal static class PackedLength
{
    /// <summary>Takes in all the frames that follow one another, since one archive may span several.</summary>
    public static int Of(Compression compression, ArraySegment<byte> bytes)
    {
        var length = 0;
        do
        {
            length += OfFrame(compression, bytes[length..]);
        }
        while (Compression.Of(bytes[length..]) == compression);
        return length;
    }

    private static int OfFrame(Compression compression, ArraySegment<byte> bytes)
    {
        try
        {
            var length = compression == Compression.Zstd ? Zstd(bytes)
                : compression == Compression.Xz ? Xz(bytes)
                : compression == Compression.Lz4 ? Lz4(bytes)
                : Gzip(bytes);
            return length <= bytes.Count ? length : throw Short();
        }
        catch (Exception past) when (past is ArgumentException or IndexOutOfRangeException or InvalidDataException)
        {
            throw Short();
        }
    }

    private static InvalidDataException Short() => new("its compressed data is cut short or damaged");

    // RFC 8878, section 3.1.1.
    private static int Zstd(ReadOnlySpan<byte> bytes)
    {
        var flags = bytes[4];
        var single = (flags >> 5) & 1;
        var at = 5 + (1 - single) + ((1 << (flags & 3)) >> 1) + (flags >> 6 == 0 ? single : 1 << (flags >> 6));
        for (var last = false; !last;)
        {
            var block = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);
            last = (block & 1) == 1;
            at += 3 + (((block >> 1) & 3) == 1 ? 1 : block >> 3);
        }

        return at + (flags & 4);
    }

    // The footer is aligned, repeats the header's flags and carries its own CRC.
    private static int Xz(ReadOnlySpan<byte> bytes)
    {
        for (var at = 12; ; at += 4)
        {
            var footer = bytes.Slice(at, 12);
            if (footer.EndsWith("YZ"u8) && footer[8..10].SequenceEqual(bytes[6..8])
                && ReadUInt32LittleEndian(footer) == Crc32.HashToUInt32(footer[4..10]))
            {
                return at + 12;
            }
        }
    }

    private static int Lz4(ReadOnlySpan<byte> bytes)
    {
        const int LargestBlock = 8_421_520;
        var at = 4;
        while (at + 4 <= bytes.Length && ReadInt32LittleEndian(bytes[at..]) is > 0 and <= LargestBlock and var size)
        {
            at += 4 + size;
        }

        return at;
    }

    // RFC 1952. Inflating gives the CRC and the size, and the member ends where those two are written.
    private static int Gzip(ArraySegment<byte> bytes)
    {
        var (flags, at) = (bytes[3], 10);
        at += (flags & 4) == 0 ? 0 : 2 + ReadUInt16LittleEndian(bytes[at..]);
        at += (flags & 8) == 0 ? 0 : bytes[at..].AsSpan().IndexOf((byte)0) + 1;
        at += (flags & 16) == 0 ? 0 : bytes[at..].AsSpan().IndexOf((byte)0) + 1;
        at += flags & 2;
        using var body = new DeflateStream(new MemoryStream(bytes.Array!, bytes.Offset + at, bytes.Count - at), CompressionMode.Decompress);
        var (crc, buffer, size) = (new Crc32(), new byte[1 << 16], 0u);
        while (body.Read(buffer) is > 0 and var count)
        {
            crc.Append(buffer.AsSpan(0, count));
            size += (uint)count;
        }

        var end = bytes[at..].AsSpan().IndexOf([.. crc.GetCurrentHash(), .. BitConverter.GetBytes(size)]);
        return end >= 0 ? at + end + 8 : throw Short();
    }
}
