namespace Kickstart.Planner.Os;

/// <summary>What files take on a file system.</summary>
internal readonly record struct DiskUsage(long Bytes, long Inodes)
{
    public static DiskUsage operator +(DiskUsage left, DiskUsage right) => new(left.Bytes + right.Bytes, left.Inodes + right.Inodes);

    public static DiskUsage operator -(DiskUsage left, DiskUsage right) => new(left.Bytes - right.Bytes, left.Inodes - right.Inodes);
}

/// <summary>An OS image's entries, held in memory with the little of their content that planning reads.</summary>
internal sealed class OsIndex : IFileTree
{
    /// <summary>A longer target no longer fits into the inode of an ext file system.</summary>
    private const int LongestInlineLink = 59;

    private readonly Dictionary<string, Dictionary<string, FileEntry>> folders = new() { ["/"] = [] };
    private readonly Dictionary<(string Folder, int Block), DiskUsage> usages = [];

    public FileEntry? Find(string path) => path == "/"
        ? new FolderEntry()
        : folders.GetValueOrDefault(TreePath.Parent(path))?.GetValueOrDefault(Path.GetFileName(path));

    public bool IsFolder(string path) => folders.ContainsKey(path);

    /// <summary>Adds or replaces an entry of a folder that is there. A folder stays one, with what it holds.</summary>
    public void Put(string folder, string name, FileEntry entry)
    {
        var path = entry is FolderEntry || folders[folder].ContainsKey(name) ? Path.Join(folder, name) : null;
        if (entry is FolderEntry)
        {
            folders.TryAdd(path!, []);
        }
        else if (path is not null && folders.TryGetValue(path, out var held))
        {
            if (held.Count > 0)
            {
                return;
            }

            folders.Remove(path);
        }

        folders[folder][name] = entry;
    }

    public IEnumerable<string> Names(string folder) => folders.GetValueOrDefault(folder)?.Keys.AsEnumerable() ?? [];

    public string? Text(string path) => Header(path)?.Text;

    public FileDetails? Header(string path) => (Find(path) as RegularEntry)?.Details;

    public InitramfsContents Initramfs(string path) => Header(path)?.Initramfs?.Value ?? InitramfsContents.Unknown;

    public IReadOnlySet<uint> Owners(string folder) => Under(folder).SelectMany(entry => new[] { entry.Uid, entry.Gid }).ToHashSet();

    /// <summary>What lies under a folder takes, in blocks of that size.</summary>
    public DiskUsage Usage(string folder, int block = 1)
    {
        if (!usages.TryGetValue((folder, block), out var usage))
        {
            usages[(folder, block)] = usage = Under(folder).Aggregate(default(DiskUsage), (sum, entry) => sum + UsageOf(entry, block));
        }

        return usage;
    }

    private static DiskUsage UsageOf(FileEntry entry, int block) => entry switch
    {
        RegularEntry { IsHardLink: true } => default,
        RegularEntry file => new((file.Stored + block - 1) / block * block, 1),
        LinkEntry { Target.Length: <= LongestInlineLink } => new(0, 1),
        _ => new(block, 1),
    };

    private IEnumerable<FileEntry> Under(string folder) =>
        folders.Where(each => PayloadPlanner.IsWithin(each.Key, folder)).SelectMany(each => each.Value.Values);
}
