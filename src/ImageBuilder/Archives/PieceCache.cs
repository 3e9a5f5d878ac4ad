using System.IO.Hashing;

namespace Kickstart.Images.Archives;

/// <summary>Keeps packed pieces of images from one build to the next, named by a hash of all that went into them.</summary>
/// <remarks>It only ever saves time: whatever goes wrong with it, the piece is packed afresh.</remarks>
internal sealed class PieceCache
{
    private const int SealSize = 16;

    private readonly string folder;

    private PieceCache(string folder) => this.folder = folder;

    /// <summary>Null when the folder cannot be made, or another user could put code into our images through it.</summary>
    public static PieceCache? In(string folder)
    {
        // Under sudo the home may be another user's, who could not remove what we leave there.
        var nearest = Path.GetFullPath(folder);
        while (nearest != "/" && FileStatus.Of(nearest) is null)
        {
            nearest = TreePath.Parent(nearest);
        }

        if (FileStatus.Of(nearest) is { IsOurs: true })
        {
            Try(() => Directory.CreateDirectory(folder, ImageEntry.PrivateRunnable));
        }

        return FileStatus.Of(folder) is { Kind: EntryKind.Folder, IsOurs: true, Mode: var mode }
            && (mode & (UnixFileMode.GroupWrite | UnixFileMode.OtherWrite)) == 0
            ? new PieceCache(folder)
            : null;
    }

    public ReadOnlyMemory<byte>? Find(UInt128 key)
    {
        byte[] stored = [];
        Try(() =>
        {
            stored = File.ReadAllBytes(PathOf(key));
            File.SetLastWriteTimeUtc(PathOf(key), DateTime.UtcNow);
        });
        if (stored.Length < SealSize || !stored.AsSpan(0, SealSize).SequenceEqual(Seal(key, stored.AsSpan(SealSize))))
        {
            return null;
        }

        return stored.AsMemory(SealSize);
    }

    public void Keep(UInt128 key, ReadOnlyMemory<byte> piece) => Try(() =>
    {
        var pending = Path.Join(folder, $"{Guid.NewGuid():N}.new");
        try
        {
            using (var file = File.Create(pending))
            {
                file.Write(Seal(key, piece.Span));
                file.Write(piece.Span);
            }

            File.Move(pending, PathOf(key), overwrite: true);
        }
        finally
        {
            File.Delete(pending);
        }
    });

    /// <summary>Removes the pieces that were used longest ago, until the rest take no more than that many bytes.</summary>
    public void Trim(long room) => Try(() =>
    {
        foreach (var file in new DirectoryInfo(folder).GetFiles().OrderByDescending(file => file.LastWriteTimeUtc))
        {
            room -= file.Length;
            if (room < 0)
            {
                file.Delete();
            }
        }
    });

    // Nothing is synced, so a power cut can leave a piece short or full of zeros.
    private static byte[] Seal(UInt128 key, ReadOnlySpan<byte> piece) => XxHash128.Hash(piece, seed: (long)(ulong)key);

    private static void Try(Action step)
    {
        try
        {
            step();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // A piece that is absent, a full or read-only disk, or another build trimming at the same time.
        }
    }

    private string PathOf(UInt128 key) => Path.Join(folder, $"{key:x32}");
}
