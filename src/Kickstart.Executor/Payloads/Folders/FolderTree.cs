using System.IO.Hashing;
using System.Text;

namespace Kickstart.Executor.Payloads.Folders;

/// <summary>A tree of files on this machine: a source, a mounted image, a kept file system or the new system itself.</summary>
internal sealed class FolderTree(string root, CancellationToken cancellation = default) : IFileTree
{
    private const int LongestText = 16 << 20;

    private static readonly EnumerationOptions Everything = new() { AttributesToSkip = 0 };

    public FileEntry? Find(string path) => Libc.StatusOf(Ours(path)) is { } status ? IndexBuilder.EntryOf(MemberOf(path, status)) : null;

    public IEnumerable<string> Names(string folder) => Directory.Exists(Ours(folder))
        ? Directory.EnumerateFileSystemEntries(Ours(folder), "*", Everything).Select(entry => Path.GetFileName(entry))
        : [];

    public string Text(string path) => new FileInfo(Ours(path)).Length <= LongestText
        ? File.ReadAllText(Ours(path))
        : throw new IOException($"cannot read {path} in the new system: it is too large for a settings file");

    public FileDetails Header(string path)
    {
        using var file = File.OpenRead(Ours(path));
        return FileHeaders.Of(file.Read);
    }

    public InitramfsContents Initramfs(string path)
    {
        using var file = File.OpenRead(Ours(path));
        return InitramfsReader.Read(file.Read, cancellation);
    }

    public IReadOnlySet<uint> Owners(string folder) =>
        Walk(folder).SelectMany(each => new[] { each.Status.Uid, each.Status.Gid }).ToHashSet();

    /// <summary>Changes when an entry is added, removed or written to.</summary>
    public string Fingerprint() => Walk("/").Aggregate(UInt128.Zero, (sum, each) => sum + XxHash128.HashToUInt128(
        Encoding.UTF8.GetBytes($"{each.Path} {each.Status.Mode} {each.Status.Size} {each.Status.Modified}"))).ToString();

    /// <summary>Every entry, each folder before what it holds.</summary>
    public IEnumerable<ArchiveMember> Members()
    {
        var firstNames = new Dictionary<(long, long), string>();
        foreach (var (path, status) in Walk("/"))
        {
            var member = MemberOf(path, status);
            if (member.Kind != MemberKind.File)
            {
                yield return member;
            }
            else if (status.Links > 1 && !firstNames.TryAdd(status.Identity, path))
            {
                yield return member with { Kind = MemberKind.HardLink, Link = firstNames[status.Identity] };
            }
            else
            {
                using var file = IndexBuilder.LooksInto(member) ? OpenIfAllowed(path) : null;
                yield return member with { Content = file is null ? null : file.Read };
            }
        }
    }

    private string Ours(string path) => Path.Join(root, path);

    private ArchiveMember MemberOf(string path, InodeStatus status) =>
        new(path, ArchiveMember.KindOf(status.Mode), status.Mode, status.Uid, status.Gid)
        {
            Size = status.Size,
            Stored = Math.Min(status.Size, status.Allocated),
            Link = ArchiveMember.KindOf(status.Mode) == MemberKind.SymbolicLink ? new FileInfo(Ours(path)).LinkTarget ?? "" : "",
        };

    private FileStream? OpenIfAllowed(string path)
    {
        try
        {
            return new FileStream(Ours(path), FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (UnauthorizedAccessException)
        {
            return null;
        }
    }

    private IEnumerable<(string Path, InodeStatus Status)> Walk(string top)
    {
        var folders = new Stack<string>([top]);
        while (folders.TryPop(out var folder))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var path in Names(folder).Select(name => Path.Join(folder, name)))
            {
                if (Libc.StatusOf(Ours(path)) is not { } status)
                {
                    continue;
                }

                yield return (path, status);
                if (ArchiveMember.KindOf(status.Mode) == MemberKind.Folder)
                {
                    folders.Push(path);
                }
            }
        }
    }
}
