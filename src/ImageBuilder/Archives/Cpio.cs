using System.Globalization;
using System.Text;

namespace Kickstart.Images.Archives;

/// <summary>The "newc" cpio format, which is what the kernel unpacks.</summary>
internal static class Cpio
{
    /// <summary>Part of the key of each kept piece: raise it when the same entries come to be written as other bytes.</summary>
    public const int Layout = 1;

    private const int HeaderSize = 110;
    private const string Trailer = "TRAILER!!!";

    public static bool Begins(ReadOnlySpan<byte> bytes) => bytes.StartsWith("070701"u8) || bytes.StartsWith("070702"u8);

    /// <summary>Writes entries that root owns and that share one time, so the bytes depend on nothing else.</summary>
    public static void Write(Stream output, IEnumerable<(string Path, ImageEntry Entry)> entries, uint time)
    {
        WriteEntries(output, entries, time);
        WriteTrailer(output);
    }

    /// <summary>A part of an archive. Inode numbers may repeat between parts, since they matter only for hard links.</summary>
    public static void WriteEntries(Stream output, IEnumerable<(string Path, ImageEntry Entry)> entries, uint time)
    {
        var inode = 0;
        foreach (var (path, entry) in entries)
        {
            using var content = entry.Open();
            var size = content.Length;
            if (size > uint.MaxValue)
            {
                throw new ImageException(ImageCodes.InputMissing, $"'{entry.Source}' is 4 GiB or more, which an initramfs cannot hold",
                    "serve it over HTTP, or put it on a disk");
            }

            inode++;
            WriteHeader(output, path[1..], inode, ((int)entry.Kind << 12) | (int)entry.Mode, time, size, entry.Device);
            Copy(content, size, entry, output);
            output.Write(new byte[Padding(size)]);
        }
    }

    public static void WriteTrailer(Stream output) => WriteHeader(output, Trailer, 0, 0, 0, 0, default);

    /// <summary>Adds one archive's entries, later ones replacing earlier ones as in the kernel, and returns its length.</summary>
    public static int Read(ArraySegment<byte> archive, ImageContents contents)
    {
        var hardLinks = new Dictionary<(long, long, long), List<string>>();
        var hardLinked = new Dictionary<(long, long, long), ArraySegment<byte>>();
        for (var at = 0L; ;)
        {
            var header = Slice(archive, at, HeaderSize);
            if (!Begins(header))
            {
                throw new InvalidDataException($"there is no cpio header at byte {at} of an archive");
            }

            var (mode, size, nameSize) = (Field(header, 1), Field(header, 6), Field(header, 11));
            var name = Encoding.UTF8.GetString(Slice(archive, at + HeaderSize, nameSize)).Split('\0')[0];
            at += HeaderSize + nameSize + Padding(HeaderSize + nameSize);
            var bytes = Slice(archive, at, size);
            at += size + Padding(size);
            if (name == Trailer)
            {
                return (int)Math.Min(at, archive.Count);
            }

            var entry = new ImageEntry((EntryKind)((mode >> 12) & 15), (UnixFileMode)(mode & 0xFFF))
            {
                Bytes = bytes,
                Device = ((int)Field(header, 9), (int)Field(header, 10)),
            };
            List<string> names = [];
            if (entry.Kind == EntryKind.File && Field(header, 4) > 1)
            {
                // Only one of a file's names carries its bytes.
                var file = (Field(header, 0), Field(header, 7), Field(header, 8));
                names = hardLinks[file] = hardLinks.GetValueOrDefault(file, names);
                entry = entry with { Bytes = hardLinked[file] = size > 0 ? bytes : hardLinked.GetValueOrDefault(file, bytes) };
            }

            names.Add(name);
            foreach (var path in size > 0 ? names : [name])
            {
                contents.Add($"/{path}", entry);
            }
        }
    }

    private static void Copy(Stream content, long size, ImageEntry entry, Stream output)
    {
        var buffer = new byte[Math.Min(size, 1 << 16)];
        for (var left = size; left > 0;)
        {
            var count = content.Read(buffer, 0, (int)Math.Min(left, buffer.Length));
            left -= count > 0 ? count : throw new ImageException(ImageCodes.InputMissing, $"'{entry.Source}' shrank while it was read");
            output.Write(buffer, 0, count);
        }
    }

    private static void WriteHeader(Stream output, string name, int inode, int mode, uint time, long size, (int Major, int Minor) device)
    {
        var bytes = Encoding.UTF8.GetBytes(name + '\0');
        long[] fields = [inode, mode, 0, 0, 1, time, size, 0, 0, device.Major, device.Minor, bytes.Length, 0];
        output.Write([
            .. Encoding.ASCII.GetBytes("070701" + string.Concat(fields.Select(field => field.ToString("X8")))),
            .. bytes, .. new byte[Padding(HeaderSize + bytes.Length)]]);
    }

    private static long Field(ArraySegment<byte> header, int index) =>
        uint.TryParse(header.AsSpan(6 + (8 * index), 8), NumberStyles.AllowHexSpecifier, null, out var value)
            ? value
            : throw new InvalidDataException("a cpio header is damaged");

    private static ArraySegment<byte> Slice(ArraySegment<byte> archive, long start, long size) =>
        start + size <= archive.Count ? archive.Slice((int)start, (int)size) : throw new InvalidDataException("it is cut short");

    private static int Padding(long size) => (int)(-size & 3);
}
