using System.Text;

namespace Kickstart.Linux.Chroot;

/// <summary>The new system's tree. Its paths are absolute, and no link or <c>..</c> in them leads out of it.</summary>
internal sealed class TargetRoot(string path)
{
    public static ImmutableArray<string> ProgramFolders { get; } =
        ["/usr/local/sbin", "/usr/local/bin", "/usr/sbin", "/usr/bin", "/sbin", "/bin"];

    /// <summary>Where scripts find the new system. Newer Anacondas call it by the second name.</summary>
    public static ImmutableArray<string> UsualPlaces { get; } = [Plan.DefaultTargetRoot, "/mnt/sysroot"];

    /// <summary>Where it is mounted.</summary>
    public string Path { get; } = System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(path));

    /// <summary>Our own path to a path of the new system, with links followed as it would follow them. It need not exist.</summary>
    /// <param name="followLast">False names a final link itself.</param>
    public string Resolve(string inside, bool followLast = true) =>
        TryResolve(inside, followLast) ?? throw new IOException($"cannot follow {inside} in the new system: its links form a loop");

    /// <summary>The same, or null when the links form a loop.</summary>
    public string? TryResolve(string inside, bool followLast = true) =>
        TreePath.Resolve(inside, step => new FileInfo(Ours(step)).LinkTarget, followLast) is { } resolved ? Ours(resolved) : null;

    public bool FileExists(string inside) => File.Exists(Resolve(inside));

    /// <summary>Whether a path of our own is a folder itself, and not a link to one.</summary>
    public static bool IsRealFolder(string ours) => new DirectoryInfo(ours) is { Exists: true, LinkTarget: null };

    /// <summary>A file's text, or null when there is no such file.</summary>
    public string? ReadText(string inside) => Resolve(inside) is var file && File.Exists(file) ? File.ReadAllText(file) : null;

    /// <summary>The names in a folder, sorted; none when there is no such folder.</summary>
    public ImmutableArray<string> List(string inside) => Resolve(inside) is var folder && Directory.Exists(folder)
        ? [.. new DirectoryInfo(folder).EnumerateFileSystemInfos().Select(entry => entry.Name).Order(StringComparer.Ordinal)]
        : [];

    /// <summary>Makes a folder and those above it, and returns our own path to it.</summary>
    public string CreateDirectory(string inside) => Directory.CreateDirectory(Resolve(inside)).FullName;

    public void WriteText(string inside, string text, UnixFileMode mode) => WriteBytes(inside, Encoding.UTF8.GetBytes(text), mode);

    /// <summary>Writes a file, making the folders above it. One that exists keeps its owner and labels.</summary>
    public void WriteBytes(string inside, ReadOnlySpan<byte> bytes, UnixFileMode mode)
    {
        var file = Resolve(inside);
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(file)!);
        var creating = new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write, UnixCreateMode = mode };
        using var stream = new FileStream(file, creating);
        try
        {
            File.SetUnixFileMode(stream.SafeFileHandle, mode);
        }
        catch (UnauthorizedAccessException)
        {
            // FAT has no modes of its own, and refuses any but those it was mounted with.
        }

        stream.Write(bytes);
    }

    /// <summary>The new system's own path to one of its programs, or null.</summary>
    public string? Find(string tool) => tool.Contains('/')
        ? (FileExists(tool) ? tool : null)
        : ProgramFolders.Select(folder => $"{folder}/{tool}").FirstOrDefault(FileExists);

    private string Ours(string inside) => System.IO.Path.Join(Path, inside.TrimStart('/'));
}
