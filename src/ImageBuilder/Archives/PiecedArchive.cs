using System.IO.Hashing;
using System.Text;

namespace Kickstart.Images.Archives;

/// <summary>Writes one cpio archive as a row of separately packed pieces, so that they can be packed side by side, and kept.</summary>
/// <remarks>The kernel wants each piece to end with an entry. To other tools the row is one stream.</remarks>
internal sealed class PiecedArchive(Compression compression, PieceCache? cache)
{
    private const long PieceSize = 8 << 20, CacheSize = 512 << 20;

    /// <param name="isStock">Whether an entry is a copy of a system's file. No other is kept in the cache: it may be a secret.</param>
    public async Task WriteAsync(Stream output, ImageContents contents, Func<ImageEntry, bool> isStock, uint time,
        CancellationToken cancellation)
    {
        if (compression == Compression.None)
        {
            Cpio.Write(output, contents.Entries, time);
            return;
        }

        var entries = contents.Entries.ToLookup(each => isStock(each.Entry));
        var pieces = Cut(entries[true]);
        var packer = cache is null ? "" : $"{await compression.IdentifyAsync(cancellation)} {Zstandard.Identity}";

        // The folders are among these, so they come first. They go straight out, because an added file may be larger than memory.
        await compression.PackPieceAsync(output, stream => Cpio.WriteEntries(stream, entries[false], time), cancellation);

        await Parallel.ForEachAsync(pieces, cancellation, async (piece, token) => piece.Packed = await PackAsync(piece, packer, token));
        pieces.ForEach(piece => output.Write(piece.Packed.Span));
        await compression.PackAsync(output, Cpio.WriteTrailer, cancellation);
        cache?.Trim(CacheSize);
    }

    // Modules and firmware are apart from programs, so that another kernel or driver set leaves the programs' pieces as they were.
    private static List<Piece> Cut(IEnumerable<(string Path, ImageEntry Entry)> files)
    {
        static int Family(string path) => path == "/init" ? 0
            : path.StartsWith("/usr/lib/modules/", StringComparison.Ordinal) ? 1
            : path.StartsWith("/usr/lib/firmware/", StringComparison.Ordinal) ? 2
            : 3;
        var pieces = new List<Piece>();
        foreach (var family in files.GroupBy(file => Family(file.Path)))
        {
            Piece? piece = null;
            foreach (var file in family)
            {
                var size = file.Entry.Size.Bytes;
                if (piece is null || piece.Size + size > PieceSize)
                {
                    piece = new Piece(holdsPrograms: family.Key is 0 or 3);
                    pieces.Add(piece);
                }

                piece.Files.Add(file);
                piece.Size += size;
            }
        }

        return pieces;
    }

    // Of the bytes and not of times and inodes, which a tree unpacked over an older one keeps.
    private static UInt128 KeyOf(Piece piece, string packer)
    {
        var hash = new XxHash128();
        hash.Append(Encoding.UTF8.GetBytes($"{Cpio.Layout} {packer}\0"));
        foreach (var (path, entry) in piece.Files)
        {
            using var source = (entry with { PackedAt = null }).Open();
            hash.Append(Encoding.UTF8.GetBytes($"{path}\0{(int)entry.Mode} {entry.PackedAt} {source.Length}\0"));
            hash.Append(source);
        }

        return hash.GetCurrentHashAsUInt128();
    }

    private async Task<ReadOnlyMemory<byte>> PackAsync(Piece piece, string packer, CancellationToken cancellation)
    {
        var key = cache is null ? 0 : KeyOf(piece, packer);
        if (cache?.Find(key) is { } kept)
        {
            return kept;
        }

        // With no time of their own, so that a later build can use them.
        using var stream = new MemoryStream();
        await (piece.HoldsPrograms ? compression : compression with { FiltersCalls = false })
            .PackPieceAsync(stream, packed => Cpio.WriteEntries(packed, piece.Files, time: 0), cancellation);
        var bytes = stream.ToArray();

        // A file that was replaced meanwhile must not be kept under the hash of the old one.
        if (cache is not null && KeyOf(piece, packer) == key)
        {
            cache.Keep(key, bytes);
        }

        return bytes;
    }

    private sealed class Piece(bool holdsPrograms)
    {
        public bool HoldsPrograms => holdsPrograms;

        public List<(string Path, ImageEntry Entry)> Files { get; } = [];

        public long Size { get; set; }

        public ReadOnlyMemory<byte> Packed { get; set; }
    }
}
