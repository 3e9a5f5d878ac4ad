using Microsoft.Win32.SafeHandles;

namespace Kickstart.Executor;

/// <summary>
/// The bytes of a device, for reading. Partitions, stopped arrays and inactive volumes are read from what they lie on, so none needs
/// a device node.
/// </summary>
internal abstract record Region(long Offset, long Length, int Sector)
{
    /// <summary>The part of a stretch that lies within this one.</summary>
    public Region Slice(long offset, long length)
    {
        offset = Math.Clamp(offset, 0, Length);
        return this with { Offset = Offset + offset, Length = Math.Clamp(length, 0, Length - offset) };
    }

    /// <summary>What lies outside the region reads as zeros.</summary>
    public byte[] Read(long offset, int count)
    {
        var bytes = new byte[count];
        if (offset >= 0 && offset < Length)
        {
            Fill(bytes.AsSpan(0, (int)Math.Min(count, Length - offset)), Offset + offset);
        }

        return bytes;
    }

    protected abstract void Fill(Span<byte> bytes, long position);
}

/// <summary>One stretch of a block device or a file.</summary>
internal sealed record FileRegion(SafeFileHandle File, long Offset, long Length, int Sector) : Region(Offset, Length, Sector)
{
    /// <summary>Opens a device or an image file. The caller disposes of <see cref="File"/>.</summary>
    public static FileRegion Open(string path, long length, int sector)
    {
        // Not File.OpenHandle: that takes a BSD lock, which udevd and the partitioning tools heed.
        var descriptor = Libc.Check(Libc.Open(path, Libc.O_RDONLY | Libc.O_NONBLOCK | Libc.O_CLOEXEC), $"open {path}");

        // A disk's page cache does not see what was written through its partitions.
        _ = Libc.Fadvise(descriptor, 0, 0, Libc.POSIX_FADV_DONTNEED);
        return new FileRegion(new SafeFileHandle(descriptor, ownsHandle: true), 0, length, sector);
    }

    protected override void Fill(Span<byte> bytes, long position) => RandomAccess.Read(File, bytes, position);
}

/// <summary>A device that is made of pieces of others, such as a striped array or a thin volume.</summary>
/// <param name="PieceAt">The piece that starts at a position, and how long it is. Without a region, it holds zeros.</param>
internal sealed record MappedRegion(Func<long, (Region? Bytes, long Length)> PieceAt, long Length, int Sector) : Region(0, Length, Sector)
{
    /// <summary>Regions one after another.</summary>
    public static Region Join(IReadOnlyList<Region> parts) => parts is [var only] ? only : new MappedRegion(position =>
    {
        var index = 0;
        for (; position >= parts[index].Length; index++)
        {
            position -= parts[index].Length;
        }

        return (parts[index].Slice(position, long.MaxValue), parts[index].Length - position);
    }, parts.Sum(part => part.Length), parts[0].Sector);

    /// <summary>A device in chunks of one size.</summary>
    /// <param name="locate">Where a chunk of this number lies: its region, or none, and its number there.</param>
    public static Region Chunked(long chunk, long length, int sector, Func<long, (Region? Bytes, long Chunk)> locate) => chunk <= 0
        ? throw new InvalidDataException("its chunks have no size")
        : new MappedRegion(position =>
        {
            var ((bytes, number), within) = (locate(position / chunk), position % chunk);
            return (bytes?.Slice((number * chunk) + within, chunk - within), chunk - within);
        }, length, sector);

    protected override void Fill(Span<byte> bytes, long position)
    {
        while (!bytes.IsEmpty)
        {
            var (piece, length) = PieceAt(position);
            var count = (int)Math.Min(length, bytes.Length);
            piece?.Read(0, count).CopyTo(bytes);
            bytes = bytes[count..];
            position += count;
        }
    }
}
