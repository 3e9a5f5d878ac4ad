namespace Kickstart.Executor.Payloads.Archives;

/// <summary>Reads a <see cref="ByteSource"/> in pieces of any size, through one buffer.</summary>
internal sealed class ByteReader(ByteSource source)
{
    private readonly byte[] buffer = GC.AllocateUninitializedArray<byte>(Filter.PipeSize / 4);
    private int start, end;
    private bool ended;

    /// <summary>How many bytes have been read or skipped.</summary>
    public long Position { get; private set; }

    /// <summary>Reads until the span is full or the source ends, and returns how much that was.</summary>
    public static int Fill(ByteSource source, Span<byte> into)
    {
        var filled = 0;
        while (filled < into.Length && source(into[filled..]) is > 0 and var count)
        {
            filled += count;
        }

        return filled;
    }

    /// <summary>At least that many of the next bytes, unless the source ends first. They stay unread.</summary>
    public ReadOnlySpan<byte> Peek(int least = 1)
    {
        if (end - start < least)
        {
            buffer.AsSpan(start..end).CopyTo(buffer);
            (start, end) = (0, end - start);
        }

        while (end - start < least && !ended)
        {
            var count = source(buffer.AsSpan(end));
            (end, ended) = (end + count, count == 0);
        }

        return buffer.AsSpan(start..end);
    }

    /// <summary>A <see cref="ByteSource"/>.</summary>
    public int Read(Span<byte> into)
    {
        // A large piece need not pass through the buffer.
        if (start == end && !ended && into.Length >= buffer.Length / 4)
        {
            var read = source(into);
            (ended, Position) = (read == 0, Position + read);
            return read;
        }

        var count = into.IsEmpty ? 0 : Math.Min(into.Length, Peek().Length);
        buffer.AsSpan(start, count).CopyTo(into);
        (start, Position) = (start + count, Position + count);
        return count;
    }

    public bool TryFill(Span<byte> into) => Fill(Read, into) == into.Length;

    /// <summary>False when the source ends before that position.</summary>
    public bool TrySkipTo(long position)
    {
        while (Position < position && (int)Math.Min(position - Position, Peek().Length) is > 0 and var count)
        {
            (start, Position) = (start + count, Position + count);
        }

        return Position >= position;
    }

    /// <summary>A source of the next bytes alone.</summary>
    public ByteSource Take(long count)
    {
        var limit = Position + count;
        return into => Read(into[..(int)Math.Min(into.Length, limit - Position)]);
    }
}
