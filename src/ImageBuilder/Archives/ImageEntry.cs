using System.Text;

namespace Kickstart.Images.Archives;

/// <summary>The type bits of a Unix mode, shifted down.</summary>
internal enum EntryKind
{
    Pipe = 1,
    CharacterDevice = 2,
    Folder = 4,
    BlockDevice = 6,
    File = 8,
    Link = 10,
    Socket = 12,
}

/// <summary>One thing in an image. A file's bytes stay in their source until they are written.</summary>
internal sealed record ImageEntry(EntryKind Kind, UnixFileMode Mode)
{
    public const UnixFileMode Private = (UnixFileMode)0b110_000_000;
    public const UnixFileMode PrivateRunnable = (UnixFileMode)0b111_000_000;
    public const UnixFileMode Readable = (UnixFileMode)0b110_100_100;
    public const UnixFileMode Runnable = (UnixFileMode)0b111_101_101;

    public static ImageEntry Folder { get; } = new(EntryKind.Folder, Runnable);

    /// <summary>The file on this machine that holds its bytes; null when <see cref="Bytes"/> does.</summary>
    public string? Source { get; init; }

    public ArraySegment<byte> Bytes { get; init; } = ArraySegment<byte>.Empty;

    /// <summary>The level of zstd at which the image holds the source, or null. Opening it packs it; its size is the source's.</summary>
    public int? PackedAt { get; init; }

    public (int Major, int Minor) Device { get; init; }

    public string? LinkTarget => Kind == EntryKind.Link ? Encoding.UTF8.GetString(Bytes) : null;

    public ByteSize Size => new(Source is null ? Bytes.Count : new FileInfo(Source).Length);

    public static ImageEntry Copy(string source, UnixFileMode mode) => new(EntryKind.File, mode) { Source = source };

    public static ImageEntry Data(byte[] bytes, UnixFileMode mode = Readable) => new(EntryKind.File, mode) { Bytes = bytes };

    public static ImageEntry Text(string text, UnixFileMode mode = Readable) => Data(Encoding.UTF8.GetBytes(text), mode);

    public static ImageEntry Link(string target) =>
        new(EntryKind.Link, (UnixFileMode)0b111_111_111) { Bytes = Encoding.UTF8.GetBytes(target) };

    public Stream Open()
    {
        if (PackedAt is { } level)
        {
            using var plain = (this with { PackedAt = null }).Open();
            return Zstandard.Pack(plain, level);
        }

        return Source is null
            ? new MemoryStream(Bytes.Array!, Bytes.Offset, Bytes.Count, writable: false)
            : File.Open(Source, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
    }

    public string ReadText()
    {
        using var reader = new StreamReader(Open());
        return reader.ReadToEnd();
    }
}
