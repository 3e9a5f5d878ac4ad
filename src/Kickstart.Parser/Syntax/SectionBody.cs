using System.Runtime.InteropServices;

namespace Kickstart.Parser.Syntax;

/// <summary>The lines of a section, which may come from several files. They are copied only once, because a script may be large.</summary>
internal sealed class SectionBody
{
    private readonly List<Part> parts = [];

    public void Add(Part line)
    {
        if (parts is [.., var last] && last.End == line.Start && last.File.Equals(line.File))
        {
            parts[^1] = last with { End = line.End };
        }
        else
        {
            parts.Add(line);
        }
    }

    public ImmutableArray<byte> ToBytes()
    {
        var (body, at) = (new byte[parts.Sum(part => part.End - part.Start)], 0);
        foreach (var (file, start, end) in parts)
        {
            file[start..end].CopyTo(body.AsMemory(at));
            at += end - start;
        }

        return ImmutableCollectionsMarshal.AsImmutableArray(body);
    }

    public readonly record struct Part(ReadOnlyMemory<byte> File, int Start, int End);
}
