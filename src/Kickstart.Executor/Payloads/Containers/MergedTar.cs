using System.Text;

namespace Kickstart.Executor.Payloads.Containers;

/// <summary>One tar of what is left of an image's layers. Their entries pass unchanged, but for those that get another path.</summary>
internal static class MergedTar
{
    /// <param name="blobs">The layers by their names, in any order.</param>
    public static void Unpack(
        MergedLayers merged, IEnumerable<(string Name, ByteSource Blob)> blobs, PayloadInput input, Extractor extractor, string root)
    {
        using var pieces = blobs.SelectMany(layer => PiecesOf(layer.Blob, merged.Entries[layer.Name], input.Cancellation))
            .Concat(merged.EmptyFolders.Select(folder => Bytes([.. Extended(Record("path", folder)), .. Header('5', 0)])))
            .Append(Bytes(new byte[2 * TarHeader.Size])).GetEnumerator();
        var hasMore = pieces.MoveNext();
        extractor.UnpackTar(Read, root, input.Action.Mounts);

        // Many entries at once, or tar would be woken for each.
        int Read(Span<byte> buffer)
        {
            var filled = 0;
            while (hasMore && filled < buffer.Length)
            {
                var count = pieces.Current(buffer[filled..]);
                filled += count;
                hasMore = count > 0 || pieces.MoveNext();
            }

            return filled;
        }
    }

    private static IEnumerable<ByteSource> PiecesOf(ByteSource blob, List<LayerEntry> entries, CancellationToken cancellation)
    {
        var stored = new ByteReader(blob);
        using var decoder = Decoder.For(stored, cancellation);
        var tar = decoder is null ? stored : new ByteReader(decoder.Read);
        foreach (var entry in entries)
        {
            var path = entry.FinalPaths[0];
            tar.TrySkipTo(entry.Extent.Start);
            if (path != entry.Path)
            {
                yield return Bytes(Renamed(tar, path));
            }

            yield return tar.Take(entry.Extent.End - tar.Position);
            if (tar.Position < entry.Extent.End)
            {
                // The last entry may lack its padding. Anything more shows in the digest.
                yield return Bytes(new byte[Math.Min(TarHeader.Size, entry.Extent.End - tar.Position)]);
            }

            foreach (var other in entry.File is FolderEntry ? [] : entry.FinalPaths.Skip(1))
            {
                yield return Bytes([.. Extended([.. Record("path", other), .. Record("linkpath", path)]), .. Header('1', 0)]);
            }
        }

        PayloadStream.Drain(tar.Read);
    }

    private static ByteSource Bytes(byte[] bytes) => new MemoryStream(bytes).Read;

    /// <summary>Reads an entry's extended headers, and returns them with a last record that gives it another path.</summary>
    private static byte[] Renamed(ByteReader tar, string path)
    {
        var (others, records) = (new List<byte>(), new List<byte>());
        while (tar.Peek(TarHeader.Size) is { Length: >= TarHeader.Size } header && TarHeader.Type(header) is 'x' or 'X' or 'L' or 'K')
        {
            var (isPax, size) = (TarHeader.Type(header) is 'x' or 'X', (int)Math.Clamp(TarHeader.DataSize(header), 0, 1 << 20));
            var whole = new byte[TarHeader.Size + TarReader.Padded(size)];
            tar.TryFill(whole);
            (isPax ? records : others).AddRange(isPax ? whole.AsSpan(TarHeader.Size, size) : whole);
        }

        var isSparse = records.ToArray().AsSpan().IndexOf("GNU.sparse.name="u8) >= 0;
        return [.. others, .. Extended([.. records, .. Record(isSparse ? "GNU.sparse.name" : "path", path)])];
    }

    /// <summary>"LENGTH KEY=VALUE\n", where the length counts its own digits.</summary>
    private static byte[] Record(string key, string path)
    {
        var rest = Encoding.UTF8.GetBytes($" {key}=.{path}\n");
        var length = rest.Length + $"{rest.Length + $"{rest.Length}".Length}".Length;
        return [.. Encoding.ASCII.GetBytes($"{length}"), .. rest];
    }

    private static byte[] Extended(byte[] records) =>
        [.. Header('x', records.Length), .. records, .. new byte[TarReader.Padded(records.Length) - records.Length]];

    private static byte[] Header(char type, int size)
    {
        var block = new byte[TarHeader.Size];
        void Set(int offset, string text) => Encoding.ASCII.GetBytes(text, block.AsSpan(offset));
        string Octal(long number, int digits) => Convert.ToString(number, 8).PadLeft(digits, '0') + '\0';
        Set(0, "entry");

        // The mode, the user, the group, the size, the time, the checksum as it is counted, and the type.
        var time = DateTimeOffset.UtcNow.ToUnixTimeSeconds();
        Set(100, $"{Octal(0b111_101_101, 7)}{Octal(0, 7)}{Octal(0, 7)}{Octal(size, 11)}{Octal(time, 11)}{"",8}{type}");
        Set(257, "ustar\0" + "00");
        Set(148, Octal(block.Sum(value => value), 6));
        return block;
    }
}
