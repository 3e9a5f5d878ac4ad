using System.Text.RegularExpressions;

namespace Kickstart.Executor.Payloads.Inspection;

/// <summary>Makes the index of an image from its members, and refuses those that could not be unpacked.</summary>
/// <param name="memory">Past this many bytes it gives the index up, and only checks the members' paths.</param>
internal sealed partial class IndexBuilder(long memory, Extractor extractor, CancellationToken cancellation)
{
    private const int EntryCost = 200, MostLinks = 40;
    private const int LongestSetting = 1 << 20, LongestModuleIndex = 8 << 20;

    private readonly Dictionary<FileDetails, FileDetails> headers = [];
    private Task listing = Task.CompletedTask;
    private long used;

    /// <summary>Null once it has outgrown its memory.</summary>
    public OsIndex? Result { get; set; } = new();

    public static FileEntry EntryOf(ArchiveMember member) => member.Kind switch
    {
        MemberKind.Folder => new FolderEntry { Uid = member.Uid, Gid = member.Gid },
        MemberKind.SymbolicLink => new LinkEntry(member.Link) { Uid = member.Uid, Gid = member.Gid },
        MemberKind.Special => new RegularEntry(0, IsExecutable: false) { Uid = member.Uid, Gid = member.Gid },
        _ => new RegularEntry(member.Size, IsExecutable(member)) { Stored = member.Stored, Uid = member.Uid, Gid = member.Gid },
    };

    /// <summary>Whether any of a file's content is wanted.</summary>
    public static bool LooksInto(ArchiveMember file) =>
        file.Size > 0 && (IsExecutable(file) || KeepsText(file) || KernelFile().IsMatch(file.Path) || InitramfsFile().IsMatch(file.Path));

    public void Add(IEnumerable<ArchiveMember> members)
    {
        foreach (var member in members.Where(member => member.Path != "/"))
        {
            RequireInside(member);
            if (Result is { } index)
            {
                var (folder, name) = (FolderAt(index, TreePath.Parent(member.Path), MostLinks), Path.GetFileName(member.Path));
                var entry = Indexed(index, member with { Path = Path.Join(folder, name) });
                index.Put(folder, name, entry);
                used += CostOf(name, entry);
                Result = used > memory ? null : index;
            }
        }
    }

    /// <summary>The bytes that an entry takes in an index.</summary>
    public static long CostOf(string name, FileEntry entry) =>
        EntryCost + (2 * (name.Length + ((entry as RegularEntry)?.Details?.Text?.Length ?? 0)));

    public void RequireInside(ArchiveMember member)
    {
        if ($"{member.Path}/".Contains("/../", StringComparison.Ordinal))
        {
            throw extractor.Failed($"{Wording.Printable(member.Path[1..])} leads out of it");
        }
    }

    /// <summary>A member's entry, with what planning reads of its content.</summary>
    public FileEntry Describe(ArchiveMember member) =>
        EntryOf(member) is RegularEntry file && member is { Kind: MemberKind.File, Content: { } content } && LooksInto(member)
            ? file with { Details = DetailsOf(member, content) }
            : EntryOf(member);

    /// <summary>Waits for what is being listed on another thread.</summary>
    public void Complete() => listing.GetAwaiter().GetResult();

    private static bool IsExecutable(ArchiveMember file) => (file.Mode & 0b001_001_001) != 0;

    private static bool KeepsText(ArchiveMember file) =>
        (file.Size <= LongestSetting && Setting().IsMatch(file.Path))
        || (file.Size <= LongestModuleIndex && ModuleIndex().IsMatch(file.Path));

    private FileEntry Indexed(OsIndex index, ArchiveMember member)
    {
        if (member.Kind != MemberKind.HardLink)
        {
            return Describe(member);
        }

        return index.Find(Path.Join(FolderAt(index, TreePath.Parent(member.Link), MostLinks), Path.GetFileName(member.Link))) switch
        {
            RegularEntry file => member.Link == member.Path ? file : file with { IsHardLink = true },
            LinkEntry link => link,
            _ => throw extractor.Failed(Wording.Printable($"{member.Path} is a hard link to {member.Link}, which it does not hold")),
        };
    }

    private FileDetails DetailsOf(ArchiveMember file, ByteSource content)
    {
        if (InitramfsFile().IsMatch(file.Path))
        {
            return new() { Initramfs = ListInitramfs(content, file.Size) };
        }

        if (!KeepsText(file))
        {
            var header = FileHeaders.Of(content);
            return headers.TryAdd(header, header) ? header : headers[header];
        }

        var bytes = new byte[file.Size];
        ByteReader.Fill(content, bytes);
        using var text = new StreamReader(new MemoryStream(bytes));
        return FileHeaders.Of(bytes) with { Text = bytes.Contains((byte)0) ? null : text.ReadToEnd() };
    }

    /// <summary>It takes a quarter as long as all the rest, so where there is memory for a copy, another processor lists it.</summary>
    private Lazy<InitramfsContents> ListInitramfs(ByteSource content, long size)
    {
        if (size > Math.Min(memory / 4, Array.MaxLength))
        {
            return new(InitramfsReader.Read(content, cancellation));
        }

        Complete();
        var bytes = GC.AllocateUninitializedArray<byte>((int)size);
        var copy = new MemoryStream(bytes, 0, ByteReader.Fill(content, bytes));
        var listed = Filter.OnOwnThread(() => InitramfsReader.Read(copy.Read, cancellation));
        listing = listed;
        return Awaiting(listed);

        // Apart, so that the index does not hold on to the copy.
        static Lazy<InitramfsContents> Awaiting(Task<InitramfsContents> task) => new(() => task.Result);
    }

    /// <summary>The real path of a folder, which is made if need be. GNU tar follows only links that stay inside.</summary>
    private string FolderAt(OsIndex index, string path, int links)
    {
        if (index.IsFolder(path))
        {
            return path;
        }

        var (above, name) = (FolderAt(index, TreePath.Parent(path), links), Path.GetFileName(path));
        switch (index.Find(Path.Join(above, name)))
        {
            case LinkEntry { Target: [not '/', ..] target } when links > 0 && !target.Split('/').Contains(".."):
                return FolderAt(index, ArchiveMember.Absolute($"{above}/{target}"), links - 1);
            case LinkEntry or RegularEntry:
                throw extractor.Failed($"it has entries under {Wording.Printable(path)}, which is no folder of its own");
            case null:
                index.Put(above, name, new FolderEntry());
                break;
        }

        return Path.Join(above, name);
    }

    // Planning reads no others. Were it to, its steps would be planned once the image is unpacked.
    [GeneratedRegex(
        "^(/etc/(?!(ssl|pki|fonts|apparmor.d|selinux/[^/]+)/)|/usr/(etc/|lib/(os-release$|dracut/dracut.conf.d/)|share/systemd/))")]
    private static partial Regex Setting();

    [GeneratedRegex(@"^(/usr)?/lib/modules/[^/]+/(pkgbase|modules\.(dep|builtin|alias))$")]
    private static partial Regex ModuleIndex();

    [GeneratedRegex("^/boot/(vmlinu|Image)[^/]*$|/lib/modules/[^/]+/(vmlinuz|Image)$")]
    private static partial Regex KernelFile();

    [GeneratedRegex("^/boot/(initrd|initramfs)(?!.*(kdump|rescue|fallback))[^/]*$")]
    private static partial Regex InitramfsFile();
}
