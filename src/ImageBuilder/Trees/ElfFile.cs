using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Kickstart.Images.Trees;

/// <summary>What a 64-bit little-endian program or library asks of the loader.</summary>
/// <remarks>General ELF libraries parse every symbol table on opening a file, which would take longer than the rest of a build.</remarks>
internal sealed record ElfFile(int Machine, string? Interpreter)
{
    public const int X64 = 62, Arm64 = 183;

    private const long Needed = 1, StringTable = 5, StringTableSize = 10, RPath = 15, RunPath = 29;
    private const long VersionDefinitions = 0x6FFFFFFC, VersionNeeds = 0x6FFFFFFE;

    public ImmutableArray<string> Libraries { get; private init; } = [];

    /// <summary>The symbol versions that it needs, such as GLIBC_2.34 of libc.so.6.</summary>
    public ImmutableArray<(string Library, string Version)> NeededVersions { get; private init; } = [];

    public ImmutableArray<string> OfferedVersions { get; private init; } = [];

    /// <summary>Where the loader looks without being told, on one distribution or another.</summary>
    public IEnumerable<string> SystemFolders
    {
        get
        {
            var triplet = Machine == Arm64 ? "aarch64-linux-gnu" : "x86_64-linux-gnu";
            return [$"/usr/lib/{triplet}", $"/lib/{triplet}", "/usr/lib64", "/lib64", "/usr/lib", "/lib"];
        }
    }

    private ImmutableArray<string> OwnFolders { get; init; } = [];

    /// <summary>Null for any other kind of file, or a damaged one.</summary>
    public static ElfFile? Read(ImageEntry entry)
    {
        using var stream = entry.Open();
        return Guarded(stream, header => ReadSegments(stream, header));
    }

    public static ElfFile? Read(string path) => Read(ImageEntry.Copy(path, ImageEntry.Readable));

    /// <summary>The bytes of a named section, or null.</summary>
    public static byte[]? ReadSection(Stream stream, string name) => Guarded(stream, header =>
    {
        var sections = At(stream, Long(header, 40), 64L * Short(header, 60)).Chunk(64).ToArray();
        byte[] Content(byte[] section) => At(stream, Long(section, 24), Long(section, 32));
        var names = Content(sections[Short(header, 62)]);
        return sections.FirstOrDefault(section => Text(names, Int(section, 0)) == name) is { } found ? Content(found) : null;
    });

    /// <summary>The folders to search for its libraries, when it lies at that path.</summary>
    public IEnumerable<string> SearchFolders(string path) => OwnFolders
        .Select(folder => folder.Replace("${ORIGIN}", "$ORIGIN", StringComparison.Ordinal)
            .Replace("$ORIGIN", TreePath.Parent(path), StringComparison.Ordinal))
        .Where(folder => folder.StartsWith('/')).Concat(SystemFolders);

    private static T? Guarded<T>(Stream stream, Func<byte[], T?> read)
        where T : class
    {
        try
        {
            return stream.Length >= 64 && At(stream, 0, 64) is [0x7F, (byte)'E', (byte)'L', (byte)'F', 2, 1, ..] header
                ? read(header)
                : null;
        }
        catch (Exception damage) when (damage is EndOfStreamException or ArgumentOutOfRangeException or IndexOutOfRangeException)
        {
            return null;
        }
    }

    private static ElfFile ReadSegments(Stream stream, byte[] header)
    {
        const int Load = 1, Dynamic = 2, Interpreter = 3;
        var segments = At(stream, Long(header, 32), 56L * Short(header, 56)).Chunk(56)
            .Select(raw => (Type: Int(raw, 0), Offset: Long(raw, 8), Address: Long(raw, 16), Size: Long(raw, 32))).ToArray();
        byte[]? Content(int type) =>
            segments.Where(segment => segment.Type == type && segment.Size > 0).Select(segment => At(stream, segment.Offset, segment.Size))
                .FirstOrDefault();
        var elf = new ElfFile(Short(header, 18), Content(Interpreter) is { } path ? Text(path, 0) : null);
        var tags = (Content(Dynamic) ?? []).Chunk(16).TakeWhile(raw => Long(raw, 0) != 0)
            .ToLookup(raw => Long(raw, 0), raw => Long(raw, 8));
        IEnumerable<long> Offsets(long tag) => tags[tag].SelectMany(address => segments
            .Where(segment => segment.Type == Load && address >= segment.Address && address < segment.Address + segment.Size)
            .Select(segment => address - segment.Address + segment.Offset));
        if (!Offsets(StringTable).Any())
        {
            return elf;
        }

        var strings = At(stream, Offsets(StringTable).First(), tags[StringTableSize].FirstOrDefault());
        return elf with
        {
            Libraries = [.. tags[Needed].Select(name => Text(strings, (int)name))],
            OwnFolders = [.. tags[RunPath].Concat(tags[RPath]).SelectMany(list => Text(strings, (int)list).Split(':'))],
            NeededVersions =
            [
                .. from need in Offsets(VersionNeeds).SelectMany(start => Chain(stream, start, 16))
                   from version in Chain(stream, need.Offset + Int(need.Raw, 8), 16)
                   where (Short(version.Raw, 4) & 2) == 0 // Weak ones may be absent.
                   select (Text(strings, Int(need.Raw, 4)), Text(strings, Int(version.Raw, 8))),
            ],
            OfferedVersions =
            [
                .. Offsets(VersionDefinitions).SelectMany(start => Chain(stream, start, 20))
                    .Select(version => Text(strings, Int(At(stream, version.Offset + Int(version.Raw, 12), 4), 0))),
            ],
        };
    }

    // Version records end in the distance to the next one.
    private static IEnumerable<(long Offset, byte[] Raw)> Chain(Stream stream, long offset, int size)
    {
        for (var step = 1; step > 0; offset += step)
        {
            var raw = At(stream, offset, size);
            step = Int(raw, size - 4);
            yield return (offset, raw);
        }
    }

    private static byte[] At(Stream stream, long offset, long size)
    {
        if (offset is < 0 or > uint.MaxValue || size < 0 || size > Array.MaxLength || offset > stream.Length - size)
        {
            throw new EndOfStreamException();
        }

        var bytes = new byte[size];
        stream.Position = offset;
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static string Text(byte[] table, int start) => Encoding.UTF8.GetString(table, start, table.AsSpan(start).IndexOf((byte)0));

    private static long Long(byte[] bytes, int offset) => ReadInt64LittleEndian(bytes.AsSpan(offset));

    private static int Int(byte[] bytes, int offset) => ReadInt32LittleEndian(bytes.AsSpan(offset));

    private static int Short(byte[] bytes, int offset) => ReadUInt16LittleEndian(bytes.AsSpan(offset));
}
