using System.Collections.Concurrent;

namespace Kickstart.Fleet.Folder;

/// <summary>The files of a fleet folder, each as it was when it was first asked for. A later edit does not show here.</summary>
internal sealed class FolderFiles
{
    private const string Absent = "absent";

    private readonly ConcurrentDictionary<string, string> stamps = [];
    private readonly ConcurrentDictionary<string, Lazy<byte[]>> contents = [];

    public int Count => stamps.Count;

    /// <summary>Differs between two readings if a file was changed between them.</summary>
    public string Revision => Convert.ToHexStringLower(System.IO.Hashing.XxHash64.Hash(System.Text.Encoding.UTF8.GetBytes(
        string.Join('\n', stamps.Select(file => $"{file.Key} {file.Value}").Order(StringComparer.Ordinal)))));

    /// <summary>Whether any file that was asked for has been changed, made or removed since.</summary>
    public bool HaveChanged => stamps.Any(file => StampOf(file.Key) != file.Value);

    /// <summary>Whether the file was there when it was first asked for.</summary>
    public bool Exists(string path) => Watch(path) != Absent;

    /// <summary>The bytes, or a <see cref="FleetException"/> that says why not.</summary>
    public byte[] Read(string path)
    {
        Watch(path);
        return contents.GetOrAdd(path, _ => new Lazy<byte[]>(() => TextFile.ReadBytes(path))).Value;
    }

    /// <summary>A text that is not asked for again, and so is not kept.</summary>
    public string ReadOnce(string path)
    {
        Watch(path);
        return TextFile.Read(path);
    }

    /// <summary>A file's time and length.</summary>
    public static string StampOf(string path)
    {
        if (!File.Exists(path))
        {
            return Absent;
        }

        try
        {
            // By its handle, because a symbolic link's own time stays the same when its target is edited.
            using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            return $"{File.GetLastWriteTimeUtc(file).Ticks}:{RandomAccess.GetLength(file)}";
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            return "unreadable";
        }
    }

    // Before the file is read, so that an edit during the reading counts as a change.
    private string Watch(string path) => stamps.GetOrAdd(path, StampOf);
}
