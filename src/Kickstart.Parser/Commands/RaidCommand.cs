using System.Numerics;

namespace Kickstart.Parser.Commands;

/// <param name="Source">The line.</param>
/// <param name="Target">What it is for.</param>
/// <param name="Device">The array's name without /dev/ or /dev/md/: root, md0. A bare number N is mdN.</param>
internal sealed record RaidCommand(Command Source, VolumeTarget Target, string Device) : VolumeCommand(Source, Target)
{
    /// <summary>0, 1, 4, 5, 6 or 10; null only on an existing array.</summary>
    public int? Level { get; init; }

    public int Spares { get; init; }

    public ByteSize? ChunkSize { get; init; }

    /// <summary>The spares are the last of them.</summary>
    public ImmutableArray<Member> Members { get; init; } = [];
}

internal static class RaidSpec
{
    private static readonly Positional<VolumeTarget> Target = new(StorageWords.Target, "As for `part`.") { IsRequired = true };

    private static readonly Positional<Member> Members =
        new(StorageWords.Member, "`raid.ID`, a pattern over those, or a device.") { IsRepeatable = true };

    private static readonly Valued<string> Device =
        new("--device", new ValueKind<string>("NAME", ReadName), "The array's name.") { IsRequired = true };

    private static readonly Valued<int?> Level =
        new("--level", new ValueKind<int?>("LEVEL", ReadLevel), "0, 1, 4, 5, 6 or 10; also `RAID1` and so on.");

    private static readonly Valued<int?> Spares = new("--spares", Kinds.Number(0, 1000), "How many of the last members stand by.");

    private static readonly Valued<ByteSize?> ChunkSize = new(
        "--chunksize",
        Kinds.Size(
            ByteSize.KiB(1),
            size => size >= ByteSize.KiB(4) && BitOperations.IsPow2(size.Bytes),
            "write a power of two from 4; a bare number is KiB"),
        "A bare number is KiB.");

    public static readonly CommandSpec Spec = new("raid", "Builds a software RAID array.")
    {
        Arguments = [Target, Members],
        Options = [Device, Level, Spares, ChunkSize, .. FormatOptions.All, .. EncryptionOptions.All],
        Exclusive = [FormatOptions.KeepOrNot, .. EncryptionOptions.Exclusive],
        Read = Read,
    };

    public static int LeastMembers(int level) => level switch { 4 or 5 => 3, 6 => 4, _ => 2 };

    private static RaidCommand Read(BoundCommand line)
    {
        var (target, format) = FormatOptions.Read(line, line.Get(Target)!);
        var level = line.Get(Level) ?? (format.Existing ? null : 1);
        if (!line.Has(Level) && !format.Existing)
        {
            line.Report(
                ParserCodes.Assumed, null, "this array has no '--level', so it is a mirror", "add --level=1, or the level you mean");
        }

        if (level == 0 && line.Get(Spares) > 0)
        {
            line.Report(
                ParserCodes.Conflict,
                Spares,
                "RAID 0 cannot rebuild, so it takes no spares",
                "remove '--spares', or choose another level");
        }

        if (format.Existing)
        {
            line.NoEffect("on an array that exists", Spares, ChunkSize);
        }
        else if (level == 1)
        {
            line.NoEffect("on a mirror", ChunkSize);
        }

        return new RaidCommand(line.Source, target, line.Get(Device)!)
        {
            Format = format,
            Encryption = EncryptionOptions.Read(line, target, format),
            Hibernation = line.Has(FormatOptions.Hibernation) && target.Role == VolumeRole.Swap,
            Level = level,
            Spares = line.Get(Spares) ?? 0,
            ChunkSize = level == 1 ? null : line.Get(ChunkSize),
            Members = line.All(Members),
        };
    }

    private static Reading<string> ReadName(string text)
    {
        var name = text.StartsWith("/dev/", StringComparison.Ordinal) ? text[5..] : text;
        name = name.StartsWith("md/", StringComparison.Ordinal) ? name[3..] : name;
        return name is { Length: > 0 and <= 32 } and not ['-' or '.', ..] && name.IsMadeOf("._-")
            ? name.All(char.IsAsciiDigit) ? "md" + name : name
            : new Problem(
                ParserCodes.BadName,
                "is not a valid name for an array",
                "use up to 32 letters, digits, '.', '_' and '-', starting with a letter or digit");
    }

    private static Reading<int?> ReadLevel(string text) => text.ToLowerInvariant().Replace("raid", "", StringComparison.Ordinal) switch
    {
        "stripe" => 0,
        "mirror" => 1,
        ("0" or "1" or "4" or "5" or "6" or "10") and var level => int.Parse(level),
        "2" or "3" => new Problem(
            ParserCodes.BadValue, "is a RAID level that Linux does not have", "use 4 or 5 for single parity, or 0, 1, 6 or 10"),
        _ => new Problem(ParserCodes.BadValue, "is not a RAID level", "write 0, 1, 4, 5, 6 or 10"),
    };
}
