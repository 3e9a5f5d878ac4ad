namespace Kickstart.Planner.Machines.Metadata;

/// <summary>
/// The bytes of a device, for reading. Partitions, stopped arrays and inactive volumes are read from what they lie on, so none needs
/// a device node.
/// </summary>
internal abstract record ByteRegion(long Offset, long Length, int Sector)
{
    /// <summary>The part of a stretch that lies within this one.</summary>
    public ByteRegion Slice(long offset, long length)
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

/// <summary>A device that is made of pieces of others, such as a striped array or a thin volume.</summary>
/// <param name="PieceAt">The piece that starts at a position, and how long it is. Without a region, it holds zeros.</param>
internal sealed record MappedRegion(Func<long, (ByteRegion? Bytes, long Length)> PieceAt, long Length, int Sector)
    : ByteRegion(0, Length, Sector)
{
    /// <summary>Regions one after another.</summary>
    public static ByteRegion Join(IReadOnlyList<ByteRegion> parts) => parts is [var only] ? only : new MappedRegion(position =>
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
    public static ByteRegion Chunked(long chunk, long length, int sector, Func<long, (ByteRegion? Bytes, long Chunk)> locate) => chunk <= 0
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
