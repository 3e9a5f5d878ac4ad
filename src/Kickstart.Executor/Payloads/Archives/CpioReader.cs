using System.Buffers.Binary;
using System.Globalization;

namespace Kickstart.Executor.Payloads.Archives;

/// <summary>Reads the members of one cpio archive, in the new ASCII, the old ASCII or the binary format of cpio(5).</summary>
internal sealed class CpioReader(ByteReader reader)
{
    private const int LongestName = 64 << 10, NewHeader = 110, OldHeader = 76, BinaryHeader = 26;

    /// <summary>By inode: the names that a file has had so far, of which the first has its content, if any has.</summary>
    private readonly Dictionary<long, (List<string> Names, bool HasContent)> linked = [];

    /// <summary>Whether the trailer has passed.</summary>
    public bool Ended { get; private set; }

    /// <summary>It stops at the trailer, at the end of the source, and at what is no header.</summary>
    public IEnumerable<ArchiveMember> Members()
    {
        var start = reader.Position;
        for (var next = start; reader.TrySkipTo(next) && Parse(reader.Peek(NewHeader)) is { } header;)
        {
            long Aligned(long position) => start + ((position - start + header.Alignment - 1) & -header.Alignment);
            if (!reader.TrySkipTo(next + header.Length) || Text(header.NameSize) is not { } name
                || !reader.TrySkipTo(Aligned(reader.Position)))
            {
                yield break;
            }

            if (name == "TRAILER!!!")
            {
                Ended = true;
                yield break;
            }

            next = Aligned(reader.Position + header.Size);
            var kind = ArchiveMember.KindOf((uint)header.Mode);
            var member = new ArchiveMember(ArchiveMember.Absolute(name), kind, (uint)header.Mode, (uint)header.Uid, (uint)header.Gid)
            {
                Size = header.Size,
                Stored = header.Size,
                Content = reader.Take(header.Size),
                Link = kind == MemberKind.SymbolicLink ? Text(header.Size) ?? "" : "",
            };
            foreach (var each in kind == MemberKind.File && header.Links > 1 ? WithLinks(member, header.Inode) : [member])
            {
                yield return each;
            }
        }
    }

    private static Header? Parse(ReadOnlySpan<byte> bytes)
    {
        var copy = bytes[..Math.Min(bytes.Length, NewHeader)].ToArray();
        long Hex(int field) =>
            uint.TryParse(copy.AsSpan(6 + (8 * field), 8), NumberStyles.AllowHexSpecifier, null, out var value) ? value : -1L;
        long Octal(int offset, int length = 6) => TarHeader.Number(copy.AsSpan(offset, length));
        long Word(int index) => copy[0] == 0xc7
            ? BinaryPrimitives.ReadUInt16LittleEndian(copy.AsSpan(2 * index))
            : BinaryPrimitives.ReadUInt16BigEndian(copy.AsSpan(2 * index));
        Header? header = bytes switch
        {
            { Length: >= NewHeader } when bytes.StartsWith("070701"u8) || bytes.StartsWith("070702"u8) =>
                new(NewHeader, 4, (Hex(8) << 32) | Hex(0), Hex(1), Hex(2), Hex(3), Hex(4), Hex(6), Hex(11)),
            { Length: >= OldHeader } when bytes.StartsWith("070707"u8) =>
                new(OldHeader, 1, (Octal(6) << 32) | Octal(12), Octal(18), Octal(24), Octal(30), Octal(36), Octal(65, 11), Octal(59)),
            { Length: >= BinaryHeader } and ([0xc7, 0x71, ..] or [0x71, 0xc7, ..]) =>
                new(BinaryHeader, 2, (Word(1) << 32) | Word(2), Word(3), Word(4), Word(5), Word(6), (Word(11) << 16) | Word(12), Word(10)),
            _ => null,
        };
        return header is { Size: >= 0, NameSize: > 0 } ? header : null;
    }

    private string? Text(long size) =>
        size <= LongestName && new byte[size] is var text && reader.TryFill(text) ? TarHeader.Text(text) : null;

    /// <summary>The new format gives a file's content with the last of its names, and the others give it with each.</summary>
    private ArchiveMember[] WithLinks(ArchiveMember file, long inode)
    {
        var (names, hasContent) = linked.GetValueOrDefault(inode, ([], false));
        ArchiveMember LinkTo(string target, string path) => file with { Path = path, Kind = MemberKind.HardLink, Link = target };
        ArchiveMember[] members = hasContent ? [LinkTo(names[0], file.Path)]
            : file.Size == 0 ? [file]
            : [file, .. names.Select(name => LinkTo(file.Path, name))];
        names.Insert(hasContent ? names.Count : 0, file.Path);
        linked[inode] = (names, hasContent || file.Size > 0);
        return members;
    }

    private sealed record Header(
        int Length, int Alignment, long Inode, long Mode, long Uid, long Gid, long Links, long Size, long NameSize);
}
