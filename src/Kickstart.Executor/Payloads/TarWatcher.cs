using System.Text;

namespace Kickstart.Executor.Payloads;

/// <summary>
/// Follows the headers of a tar on its way to GNU tar, for what that cannot do alone: notice an archive cut between two
/// members, link across file systems, and look up the names in ACLs among the image's accounts rather than ours.
/// </summary>
/// <remarks>System.Formats.Tar refuses GNU sparse files, and extended attributes whose value holds a line feed.</remarks>
internal sealed class TarWatcher(ImmutableArray<string> mounts)
{
    private const int LargestMetadata = 1 << 20, MostFolders = 50_000;

    private readonly Dictionary<string, string> records = [];
    private byte[] buffer = new byte[TarHeader.Size];
    private int wanted = TarHeader.Size;
    private int filled;
    private long skip;
    private long sparseData;
    private Part part;
    private string previous = "/";

    private enum Part
    {
        Header,
        PaxRecords,
        LongName,
        LongLink,
        SparseMap,
        End,
        Lost,
    }

    /// <summary>Whether the end-of-archive mark has passed.</summary>
    public bool Ended => part == Part.End;

    public List<(string Path, string Target)> CrossingLinks { get; } = [];

    public List<TextAcl> Acls { get; } = [];

    /// <summary>The first folders and their times.</summary>
    public List<(string Path, long Modified)> Folders { get; } = [];

    /// <summary>Whether the archive comes back to a folder that it has left, as bsdtar's do. GNU tar has set its time by then.</summary>
    public bool Revisits { get; private set; }

    public void Watch(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty && part < Part.End)
        {
            var skipped = (int)Math.Min(skip, bytes.Length);
            var taken = Math.Min(wanted - filled, bytes.Length - skipped);
            bytes.Slice(skipped, taken).CopyTo(buffer.AsSpan(filled));
            bytes = bytes[(skipped + taken)..];
            (skip, filled) = (skip - skipped, filled + taken);
            if (filled == wanted)
            {
                Read(buffer.AsSpan(0, wanted));
            }
        }
    }

    private static long Padded(long size) => (size + TarHeader.Size - 1) & -TarHeader.Size;

    private static string Absolute(string name) => "/" + string.Join('/', name.Split('/').Where(piece => piece is not ("" or ".")));

    private void Read(ReadOnlySpan<byte> piece)
    {
        var was = part;
        (part, wanted, filled) = (Part.Header, TarHeader.Size, 0);
        switch (was)
        {
            case Part.Header:
                ReadHeader(piece);
                break;
            case Part.PaxRecords:
                ReadRecords(piece);
                break;
            case Part.SparseMap:
                (part, skip) = piece[504] != 0 ? (Part.SparseMap, 0) : (Part.Header, sparseData);
                break;
            default:
                records[was == Part.LongName ? "path" : "linkpath"] = TarHeader.Text(piece);
                break;
        }
    }

    private void ReadHeader(ReadOnlySpan<byte> header)
    {
        var (type, size) = (TarHeader.Type(header), TarHeader.DataSize(header));
        if (!TarHeader.IsValid(header) || size < 0)
        {
            part = header.ContainsAnyExcept((byte)0) ? Part.Lost : Part.End;
        }
        else if (type is 'x' or 'X' or 'L' or 'K' && size is > 0 and <= LargestMetadata)
        {
            (part, wanted) = (type switch { 'L' => Part.LongName, 'K' => Part.LongLink, _ => Part.PaxRecords }, (int)Padded(size));
            buffer = buffer.Length < wanted ? new byte[wanted] : buffer;
        }
        else
        {
            size = long.TryParse(records.GetValueOrDefault("size"), out var stated) && stated >= 0 ? stated : size;
            size = type is '1' or '5' ? 0 : Math.Max(0, Padded(size));
            (part, skip, sparseData) = type == 'S' && header[482] != 0 ? (Part.SparseMap, 0, size) : (Part.Header, size, 0L);
            NoteMember(header, type);
            records.Clear();
        }
    }

    /// <summary>Each record is "LENGTH KEY=VALUE\n".</summary>
    private void ReadRecords(ReadOnlySpan<byte> text)
    {
        while (text.IndexOf((byte)' ') is > 0 and var space && int.TryParse(text[..space], out var length)
            && length > space + 1 && length <= text.Length)
        {
            var record = text[(space + 1)..(length - 1)];
            text = text[length..];

            // Nearly every member has times, and none of them matters here.
            if (record.IndexOf((byte)'=') is > 0 and var equals && !record[..equals].EndsWith("time"u8))
            {
                records[Encoding.UTF8.GetString(record[..equals])] = Encoding.UTF8.GetString(record[(equals + 1)..]);
            }
        }
    }

    private void NoteMember(ReadOnlySpan<byte> header, char type)
    {
        var path = Absolute(records.GetValueOrDefault("GNU.sparse.name") ?? records.GetValueOrDefault("path") ?? TarHeader.Name(header));
        Revisits |= !PayloadPlanner.IsWithin(previous, Path.GetDirectoryName(path) ?? "/");
        previous = path;
        if (type == '5' && Folders.Count < MostFolders && TarHeader.Modified(header) is >= 0 and <= uint.MaxValue and var modified)
        {
            Folders.Add((path, modified));
        }

        if (type == '1' && Absolute(records.GetValueOrDefault("linkpath") ?? TarHeader.LinkName(header)) is var target
            && mounts.Any(mount => PayloadPlanner.IsWithin(path, mount) != PayloadPlanner.IsWithin(target, mount)))
        {
            CrossingLinks.Add((path, target));
        }

        foreach (var kind in records.Count == 0 ? [] : (ReadOnlySpan<string>)["access", "default"])
        {
            // The binary form holds numbers, and tar restores it. An access ACL with no mask only repeats the mode.
            if (records.GetValueOrDefault($"SCHILY.acl.{kind}") is { Length: > 0 } acl
                && !records.ContainsKey($"SCHILY.xattr.system.posix_acl_{kind}")
                && (kind == "default" || acl.Contains("mask:", StringComparison.Ordinal)))
            {
                Acls.Add(new TextAcl(path, $"system.posix_acl_{kind}", acl));
            }
        }
    }
}
