using System.Text;

namespace Kickstart.Planner.Storage.Technologies.Lvm;

/// <summary>
/// A physical volume's label and its copy of the group's metadata. LVM's own tools cannot read a volume that has no device
/// node, and may repair metadata as they read it.
/// </summary>
/// <param name="Uuid">The physical volume's, without dashes.</param>
/// <param name="Group">Null for a volume that is in no group or keeps no copy.</param>
internal sealed record LvmLabel(string Uuid, string? GroupName, MetadataTree? Group)
{
    private const int Sector = 512, LargestMetadata = 32 << 20;

    public static LvmLabel Read(ByteRegion volume)
    {
        var start = volume.Read(0, 4 * Sector);
        var label = Enumerable.Range(0, 4).Select(sector => sector * Sector).FirstOrDefault(at => start.Has(at, "LABELONE"u8), -1);
        var header = label < 0 ? throw new InvalidDataException("no label") : checked(label + start.I32(label + 20));

        // Two lists of areas follow the UUID and the size, each ending with zeros: data, then metadata.
        var area = header + 40;
        while (start.I64(area) != 0)
        {
            area += 16;
        }

        var text = start.I64(area + 16) is not 0 and var offset ? ReadText(volume, offset) : "";
        var (name, group) = new Text(text).Section(depth: 0).Sections.FirstOrDefault();
        return new LvmLabel(start.Text(header, 32), name, group);
    }

    /// <summary>A group's or a volume's UUID without its dashes, as labels and device-mapper have it.</summary>
    public static string PlainId(MetadataTree owner) => owner.Text("id").Replace("-", "", StringComparison.Ordinal);

    /// <summary>A metadata area is a header and a ring buffer.</summary>
    private static string ReadText(ByteRegion volume, long area)
    {
        var header = volume.Read(area, Sector);
        var (areaSize, offset, size, ignored) = (header.I64(32), header.I64(40), header.I64(48), (header.I32(60) & 1) != 0);
        if (!header.Has(4, " LVM2 x[5A%r0N*>"u8) || size is < 0 or > LargestMetadata)
        {
            throw new InvalidDataException("its metadata area is damaged");
        }

        var first = (int)Math.Clamp(areaSize - offset, 0, size);
        byte[] text = ignored ? [] : [.. volume.Read(area + offset, first), .. volume.Read(area + Sector, (int)size - first)];
        return text.Text(0, text.Length);
    }

    /// <summary>The grammar: <c>name = 1</c>, <c>name = "text"</c>, <c>name = [values]</c>, <c>name { ... }</c>, # comments.</summary>
    private sealed class Text(string text)
    {
        private int at;

        public MetadataTree Section(int depth)
        {
            var section = new MetadataTree();
            while (Peek() is not ('}' or '\0'))
            {
                var name = Word();
                section.Set(name, Take() switch
                {
                    '{' when depth < MetadataTree.MaxDepth => Section(depth + 1),
                    '=' => Peek() == '[' ? List() : Scalar(),
                    _ => throw Damaged(),
                });
            }

            return Take() == '}' == depth > 0 ? section : throw Damaged();
        }

        private List<object> List()
        {
            var items = new List<object>();
            while (Take() is '[' or ',' && Peek() != ']')
            {
                items.Add(Scalar());
            }

            at += text[at - 1] == ']' ? 0 : 1;
            return items;
        }

        private object Scalar()
        {
            if (Peek() != '"')
            {
                var word = Word();
                return long.TryParse(word, out var number) ? number : word;
            }

            var quoted = new StringBuilder();
            for (at++; at < text.Length && text[at] != '"'; at++)
            {
                quoted.Append(text[at] == '\\' && at + 1 < text.Length ? text[++at] : text[at]);
            }

            return Take() == '"' ? quoted.ToString() : throw Damaged();
        }

        private string Word()
        {
            var start = at;
            while (at < text.Length && !char.IsWhiteSpace(text[at]) && !"={}[],\"#".Contains(text[at]))
            {
                at++;
            }

            return at > start ? text[start..at] : throw Damaged();
        }

        private char Peek()
        {
            while (at < text.Length && (char.IsWhiteSpace(text[at]) || text[at] == '#'))
            {
                at = text[at] != '#' ? at + 1 : text.IndexOf('\n', at) is >= 0 and var end ? end : text.Length;
            }

            return at < text.Length ? text[at] : '\0';
        }

        private char Take()
        {
            var next = Peek();
            at = Math.Min(at + 1, text.Length);
            return next;
        }

        private InvalidDataException Damaged() => new($"its metadata is damaged at character {at}");
    }
}
