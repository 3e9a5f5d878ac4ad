namespace Kickstart.Images.Trees;

/// <summary>A file in a <see cref="SourceTree"/>.</summary>
/// <param name="Path">The path it was asked for by.</param>
/// <param name="RealPath">Its path in the tree, with links followed.</param>
/// <param name="HostPath">Where this process can open it.</param>
internal sealed record TreeFile(string Path, string RealPath, string HostPath);

/// <summary>A root file system to take files from: this machine's, or one in a folder.</summary>
internal sealed record SourceTree(string Root)
{
    public static SourceTree Host { get; } = new("/");

    /// <summary>Our folder in the user's cache.</summary>
    public static string CacheFolder => ThisUser.CacheFolder;

    /// <summary>The packages that <c>scripts/build</c> unpacks.</summary>
    public static SourceTree Cache => new(Path.Join(CacheFolder, "root"));

    public static SourceTree At(string folder, string option) => Directory.Exists(folder)
        ? new SourceTree(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)))
        : throw new ImageException(ImageCodes.InputMissing, $"{option} '{folder}' is not a folder");

    public TreeFile? Find(string path) =>
        Resolve(path) is { } real && FileStatus.Of(OnHost(real))?.Kind == EntryKind.File ? new TreeFile(path, real, OnHost(real)) : null;

    /// <summary>Where this process can open a folder of the tree, or null.</summary>
    public string? FindFolder(string path) => Resolve(path) is { } real && Directory.Exists(OnHost(real)) ? OnHost(real) : null;

    /// <summary>The paths of what a folder holds, sorted; none when it is absent.</summary>
    public IEnumerable<string> List(string folder) => FindFolder(folder) is { } found
        ? Directory.EnumerateFileSystemEntries(found, "*", new EnumerationOptions { AttributesToSkip = 0 })
            .Select(path => Path.Join(folder, Path.GetFileName(path))).Order(StringComparer.Ordinal)
        : [];

    /// <summary>The files in a folder and below it.</summary>
    public IEnumerable<TreeFile> FilesUnder(string folder) => List(folder).SelectMany(path =>
        Find(path) is { } file ? [file] : ReadLink(Path.Join(Resolve(folder), Path.GetFileName(path))) is null ? FilesUnder(path) : []);

    private string? Resolve(string path) => TreePath.Resolve(path, ReadLink);

    private string? ReadLink(string path) =>
        FileStatus.Of(OnHost(path), followLink: false)?.Kind == EntryKind.Link ? new FileInfo(OnHost(path)).LinkTarget : null;

    private string OnHost(string path) => Root == "/" ? path : Root + path;
}
