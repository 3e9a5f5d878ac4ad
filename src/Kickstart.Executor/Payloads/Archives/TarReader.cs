using System.Text;

namespace Kickstart.Executor.Payloads.Archives;

/// <summary>Reads the members of a tar as GNU tar understands them.</summary>
/// <remarks>System.Formats.Tar refuses GNU sparse files, and extended attributes whose value holds a line feed.</remarks>
internal sealed class TarReader(ByteSource source)
{
    private const int LargestMetadata = 1 << 20;

    private readonly ByteReader reader = new(source);
    private readonly byte[] header = new byte[TarHeader.Size];

    /// <summary>Whether the end-of-archive mark has passed.</summary>
    public bool Ended { get; private set; }

    /// <summary>Whether the source ended between two members, but for their padding.</summary>
    public bool RanOut { get; private set; }

    /// <summary>Where the present member lies in the archive, with its extended headers and its padding.</summary>
    public (long Start, long End) Extent { get; private set; }

    /// <summary>The present member's extended headers, without its times.</summary>
    public Dictionary<string, string> Records { get; } = [];

    /// <summary>The present member's time, in seconds.</summary>
    public long Modified => TarHeader.Modified(header);

    /// <summary>It stops at the end mark, at the end of the source, and at what is no header.</summary>
    public IEnumerable<ArchiveMember> Members()
    {
        var (start, next) = (0L, 0L);
        while (reader.TrySkipTo(next) && reader.TryFill(header))
        {
            var (type, size) = (TarHeader.Type(header), TarHeader.DataSize(header));
            if (!TarHeader.IsValid(header) || size < 0)
            {
                Ended = !header.AsSpan().ContainsAnyExcept((byte)0);
                yield break;
            }

            if (type is 'x' or 'X' or 'L' or 'K' && size is > 0 and <= LargestMetadata)
            {
                next = reader.Position + Padded(size);
                ReadMetadata(type, (int)size);
                continue;
            }

            SkipSparseMap(type);
            size = type is '1' or '5' ? 0 : Recorded("size") ?? size;
            next = reader.Position + Padded(size);
            (Extent, start) = ((start, next), next);
            if (type is not ('g' or 'V' or 'x' or 'X'))
            {
                yield return Member(type, size);
            }

            Records.Clear();
        }

        RanOut = start == next && Padded(reader.Position) == next;
    }

    public static long Padded(long size) => (size + TarHeader.Size - 1) & -TarHeader.Size;

    private long? Recorded(string key) => long.TryParse(Records.GetValueOrDefault(key), out var value) && value >= 0 ? value : null;

    /// <summary>In GNU's old format, it may go on in further blocks.</summary>
    private void SkipSparseMap(char type)
    {
        var block = type == 'S' && header[482] != 0 ? new byte[TarHeader.Size] : null;
        while (block is not null && reader.TryFill(block) && block[504] != 0)
        {
        }
    }

    /// <summary>A long name, or records that are each "LENGTH KEY=VALUE\n".</summary>
    private void ReadMetadata(char type, int size)
    {
        var text = new byte[size].AsSpan();
        text = text[..ByteReader.Fill(reader.Read, text)];
        if (type is 'L' or 'K')
        {
            Records[type == 'L' ? "path" : "linkpath"] = TarHeader.Text(text);
            return;
        }

        while (text.IndexOf((byte)' ') is > 0 and var space && int.TryParse(text[..space], out var length)
            && length > space + 1 && length <= text.Length)
        {
            var record = text[(space + 1)..(length - 1)];
            text = text[length..];
            if (record.IndexOf((byte)'=') is > 0 and var equals && !record[..equals].EndsWith("time"u8))
            {
                Records[Encoding.UTF8.GetString(record[..equals])] = Encoding.UTF8.GetString(record[(equals + 1)..]);
            }
        }
    }

    private ArchiveMember Member(char type, long stored)
    {
        var name = Records.GetValueOrDefault("GNU.sparse.name") ?? Records.GetValueOrDefault("path") ?? TarHeader.Name(header);
        var link = type is '1' or '2' ? Records.GetValueOrDefault("linkpath") ?? TarHeader.LinkName(header) : "";
        var sparseSize = type == 'S' ? Field(483, 12) : Recorded("GNU.sparse.realsize") ?? Recorded("GNU.sparse.size");
        var kind = type switch
        {
            '1' => MemberKind.HardLink,
            '2' => MemberKind.SymbolicLink,
            '3' or '4' or '6' => MemberKind.Special,
            _ => type is '5' or 'D' || name.EndsWith('/') ? MemberKind.Folder : MemberKind.File,
        };
        var (uid, gid) = (Recorded("uid") ?? Field(108, 8), Recorded("gid") ?? Field(116, 8));
        return new ArchiveMember(ArchiveMember.Absolute(name), kind, (uint)Field(100, 8), (uint)uid, (uint)gid)
        {
            Size = sparseSize ?? stored,
            Stored = stored,
            Link = type == '1' ? ArchiveMember.Absolute(link) : link,
            Content = sparseSize is null && kind == MemberKind.File ? reader.Take(stored) : null,
        };
    }

    private long Field(int offset, int length) => TarHeader.Number(header.AsSpan(offset, length));
}
