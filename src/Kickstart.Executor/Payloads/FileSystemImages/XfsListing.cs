using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Win32.SafeHandles;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Kickstart.Executor.Payloads.FileSystemImages;

/// <summary>The entries of an xfs image. No tool copies files out of one, so xfs_db is asked for each level of folders in turn.</summary>
internal sealed partial class XfsListing(string image, Extractor extractor) : IDisposable
{
    public const string Tool = "xfs_db";

    private const string Separator = "//next//";

    private readonly SafeFileHandle file = File.OpenHandle(image);
    private readonly byte[] superblock = new byte[512];

    private long Block => ReadUInt32BigEndian(superblock.AsSpan(4));

    public IEnumerable<ArchiveMember> Members()
    {
        RandomAccess.Read(file, superblock, 0);
        var firstNames = new Dictionary<string, string>();
        List<Entry> level = [new("/", $"{ReadUInt64BigEndian(superblock.AsSpan(56))}", "directory")];
        while (level.Count > 0)
        {
            var below = new List<Entry>();
            foreach (var (entry, answer) in level.Zip(Ask(level)))
            {
                if (!firstNames.TryAdd(entry.Inode, entry.Path))
                {
                    yield return new ArchiveMember(entry.Path, MemberKind.HardLink, 0, 0, 0) { Link = firstNames[entry.Inode] };
                    continue;
                }

                yield return MemberOf(entry, answer);
                below.AddRange(Listed().Matches(answer).Where(row => row.Groups[3].Value is not ("." or ".."))
                    .Select(row => new Entry(Path.Join(entry.Path, row.Groups[3].Value), row.Groups[1].Value, row.Groups[2].Value)));
            }

            level = below;
        }
    }

    public void Dispose() => file.Dispose();

    private string[] Ask(List<Entry> entries)
    {
        var commands = entries.Select(entry => $"inode {entry.Inode}\nprint core.mode core.size core.uid core.gid\n"
            + entry.Type switch { "directory" => "ls\n", "symlink" => "print u3.symlink\n", "regular" => "bmap -d\n", _ => "" }
            + $"echo {Separator}\n");
        using var answers = new MemoryStream();
        extractor.ReadOutput([Tool, "-r", "-f", image], Encoding.ASCII.GetBytes(string.Concat(commands)), output =>
        {
            var buffer = new byte[Filter.PipeSize / 4];
            while (output(buffer) is > 0 and var count)
            {
                answers.Write(buffer, 0, count);
            }
        });
        return Encoding.UTF8.GetString(answers.ToArray()).Replace("xfs_db> ", "", StringComparison.Ordinal).Split(Separator);
    }

    private ArchiveMember MemberOf(Entry entry, string answer)
    {
        if (Inode().Match(answer) is not { Success: true, Groups: var fields })
        {
            throw extractor.Damaged($"{Tool} cannot read {Wording.Printable(entry.Path)}");
        }

        var (mode, size) = (Convert.ToUInt32(fields[1].Value, 8), long.Parse(fields[2].Value));
        var groupBlocks = ReadUInt32BigEndian(superblock.AsSpan(84));
        List<Extent> extents =
        [
            .. Mapped().Matches(answer).Select(row => row.Groups.Values.Skip(1).Select(number => long.Parse(number.Value) * Block).ToList())
                .Select(bytes => new Extent(bytes[0], (bytes[1] * groupBlocks) + bytes[2], bytes[3])),
        ];
        return new ArchiveMember(entry.Path, ArchiveMember.KindOf(mode), mode, uint.Parse(fields[3].Value), uint.Parse(fields[4].Value))
        {
            Size = size,
            Stored = Math.Min(size, extents.Sum(extent => extent.Length)),
            Link = LinkTarget().Match(answer).Groups[1].Value,
            Content = ContentOf(extents, size),
        };
    }

    private ByteSource ContentOf(List<Extent> extents, long size)
    {
        var position = 0L;
        return buffer =>
        {
            var piece = buffer[..(int)Math.Min(Math.Min(buffer.Length, size - position), Block - (position % Block))];
            piece.Clear();
            if (extents.Find(extent => extent.Offset <= position && position < extent.Offset + extent.Length) is { } holder)
            {
                RandomAccess.Read(file, piece, holder.OnDisk + position - holder.Offset);
            }

            position += piece.Length;
            return piece.Length;
        };
    }

    [GeneratedRegex(@"core.mode = (\d+)\ncore.size = (\d+)\ncore.uid = (\d+)\ncore.gid = (\d+)")]
    private static partial Regex Inode();

    [GeneratedRegex(@"(?m)^\d+ +(\d+) +(\w+) +0x\w+ +\d+ (.*) \(good\)$")]
    private static partial Regex Listed();

    [GeneratedRegex(@"data offset (\d+) startblock \d+ \((\d+)/(\d+)\) count (\d+) flag 0")]
    private static partial Regex Mapped();

    [GeneratedRegex("u3.symlink = \"(.*)\"")]
    private static partial Regex LinkTarget();

    private sealed record Entry(string Path, string Inode, string Type);

    private sealed record Extent(long Offset, long OnDisk, long Length);
}
