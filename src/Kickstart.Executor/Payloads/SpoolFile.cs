using Microsoft.Win32.SafeHandles;

namespace Kickstart.Executor.Payloads;

/// <summary>A copy of a stream, with holes for its zeros: a raw file system is mostly empty. Past its limit it is given up.</summary>
internal sealed class SpoolFile(string path, long limit = long.MaxValue) : IDisposable
{
    private const int Piece = 64 << 10;

    private readonly SafeFileHandle file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.Write);

    /// <summary>How many bytes it may store. Another thread may lower it.</summary>
    public long Limit { get; set; } = limit;

    /// <summary>All that was written to it, also after it was given up.</summary>
    public long Length { get; private set; }

    /// <summary>The same, without the holes.</summary>
    public long Stored { get; private set; }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        for (var at = 0; at < bytes.Length; at += Piece)
        {
            var piece = bytes[at..Math.Min(bytes.Length, at + Piece)];
            if (piece.ContainsAnyExcept((byte)0))
            {
                Store(piece, Length + at);
            }
        }

        Length += bytes.Length;
    }

    public void WriteAll(ByteSource source)
    {
        var buffer = new byte[2 * Piece];
        while (source(buffer) is > 0 and var count)
        {
            Write(buffer.AsSpan(0, count));
        }
    }

    /// <summary>Returns its path, or null if it was given up.</summary>
    public string? Close()
    {
        if (!file.IsClosed)
        {
            RandomAccess.SetLength(file, Length);
            file.Dispose();
        }

        if (Stored > Limit)
        {
            File.Delete(path);
            return null;
        }

        return path;
    }

    public void Dispose() => file.Dispose();

    private void Store(ReadOnlySpan<byte> piece, long offset)
    {
        Stored += piece.Length;
        if (Stored <= Limit)
        {
            RandomAccess.Write(file, piece, offset);
        }
        else if (!file.IsClosed)
        {
            file.Dispose();
            File.Delete(path);
        }
    }
}
