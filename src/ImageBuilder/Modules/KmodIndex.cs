using System.Buffers.Binary;
using System.Text;

namespace Kickstart.Images.Modules;

/// <summary>Writes the trie that kmod reads from modules.*.bin.</summary>
/// <remarks>depmod would need the modules copied to a folder, and reads every symbol of each to learn what we already know.</remarks>
internal static class KmodIndex
{
    private const uint Magic = 0xB007F457, Version = 0x00020001;
    private const uint HasPrefix = 0x80000000, HasValues = 0x40000000, HasChildren = 0x20000000;

    /// <summary>Among the values of one key, kmod takes the lowest priority first.</summary>
    public static byte[] Write(IEnumerable<(string Key, string Value, int Priority)> entries)
    {
        var sorted = entries.Where(entry => Ascii.IsValid(entry.Key))
            .OrderBy(entry => entry.Key, StringComparer.Ordinal).ThenBy(entry => entry.Priority).ToArray();
        using var output = new MemoryStream();
        WriteNumber(output, Magic);
        WriteNumber(output, Version);
        WriteNumber(output, 0);
        var root = WriteNode(output, sorted, 0);
        output.Position = 8;
        WriteNumber(output, root);
        return output.ToArray();
    }

    // The entries share their first 'depth' characters. Children are written first, so that their offsets are known.
    private static uint WriteNode(MemoryStream output, (string Key, string Value, int Priority)[] entries, int depth)
    {
        var prefix = entries.Length == 0 ? "" : entries[0].Key.Substring(depth,
            entries[0].Key.AsSpan(depth).CommonPrefixLength(entries[^1].Key.AsSpan(depth)));
        depth += prefix.Length;
        var values = entries.TakeWhile(entry => entry.Key.Length == depth).ToArray();
        var children = entries.Skip(values.Length).GroupBy(entry => entry.Key[depth])
            .ToDictionary(child => child.Key, child => WriteNode(output, [.. child], depth + 1));

        var node = (uint)output.Position;
        if (prefix.Length > 0)
        {
            node |= HasPrefix;
            WriteText(output, prefix);
        }

        if (children.Count > 0)
        {
            node |= HasChildren;
            var (first, last) = (children.Keys.Min(), children.Keys.Max());
            output.Write([(byte)first, (byte)last]);
            for (var character = first; character <= last; character++)
            {
                WriteNumber(output, children.GetValueOrDefault(character));
            }
        }

        if (values.Length > 0)
        {
            node |= HasValues;
            WriteNumber(output, (uint)values.Length);
            foreach (var entry in values)
            {
                WriteNumber(output, (uint)entry.Priority);
                WriteText(output, entry.Value);
            }
        }

        return node;
    }

    private static void WriteText(MemoryStream output, string text) => output.Write(Encoding.UTF8.GetBytes(text + '\0'));

    private static void WriteNumber(MemoryStream output, uint number)
    {
        Span<byte> bytes = stackalloc byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, number);
        output.Write(bytes);
    }
}
