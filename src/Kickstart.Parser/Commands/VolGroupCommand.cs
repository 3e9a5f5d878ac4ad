using System.Numerics;

namespace Kickstart.Parser.Commands;

internal sealed record VolGroupCommand(Command Source, string Name) : TypedCommand(Source)
{
    public ImmutableArray<Member> Members { get; init; } = [];

    public ByteSize? ExtentSize { get; init; }

    public ByteSize? ReservedSpace { get; init; }

    public decimal? ReservedPercent { get; init; }

    /// <summary>--useexisting or --noformat.</summary>
    public bool Existing { get; init; }
}

internal static class VolGroupSpec
{
    public const string NameRule = "LVM takes up to 127 letters, digits, '+', '_', '.' and '-', and no '-' at the start";

    public static readonly ValueKind<string> GroupName = Kinds.Name("NAME", "name for a volume group", IsLvmName, NameRule);

    private static readonly Positional<string> Name = new(GroupName, "The group's name.") { IsRequired = true };

    private static readonly Positional<Member> Members =
        new(StorageWords.Member, "`pv.ID`, a pattern over those, or a device.") { IsRepeatable = true };

    private static readonly Valued<ByteSize?> ExtentSize = new(
        "--pesize",
        Kinds.Size(ByteSize.KiB(1), IsExtentSize, "write a power of two or a multiple of 128 KiB, up to 16 GiB; a bare number is KiB"),
        "The size of an extent; a bare number is KiB.");

    private static readonly Valued<ByteSize?> ReservedSpace = new("--reserved-space", Kinds.Mebibytes, "Space that no volume takes.");

    private static readonly Valued<decimal?> ReservedPercent =
        new("--reserved-percent", Kinds.Percent, "The same, as a share of the group.");

    private static readonly Flag UseExisting = new("--useexisting", "The group exists, and stays.") { Aliases = ["--noformat"] };

    public static readonly CommandSpec Spec = new("volgroup", "Makes an LVM volume group.")
    {
        Arguments = [Name, Members],
        Options = [ExtentSize, ReservedSpace, ReservedPercent, UseExisting],
        Exclusive = [[ReservedSpace, ReservedPercent]],
        Read = Read,
    };

    public static bool IsLvmName(string name) => name is { Length: <= 127 } and not ("." or ".." or ['-', ..]) && name.IsMadeOf("+_.-");

    private static bool IsExtentSize(ByteSize size) =>
        size >= ByteSize.KiB(1) && size <= ByteSize.GiB(16)
            && (BitOperations.IsPow2(size.Bytes) || size.Bytes % ByteSize.KiB(128).Bytes == 0);

    private static VolGroupCommand Read(BoundCommand line)
    {
        if (line.Get(ReservedPercent) == 100)
        {
            line.Report(ParserCodes.BadSize, ReservedPercent, "reserving 100% leaves no room for a volume", "write less than 100");
        }

        return new VolGroupCommand(line.Source, line.Get(Name)!)
        {
            Members = line.All(Members),
            ExtentSize = line.Get(ExtentSize),
            ReservedSpace = line.Get(ReservedSpace),
            ReservedPercent = line.Get(ReservedPercent),
            Existing = line.Has(UseExisting),
        };
    }
}
