namespace Kickstart.Parser.Commands;

internal enum AutoPartType
{
    Lvm,
    Plain,
    Thin,
    Btrfs,
}

internal sealed record AutoPartCommand(Command Source) : TypedCommand(Source)
{
    public AutoPartType Type { get; init; }

    /// <summary>Null when not given.</summary>
    public string? FsType { get; init; }

    public bool NoHome { get; init; }

    public bool NoBoot { get; init; }

    public bool NoSwap { get; init; }

    public bool Hibernation { get; init; }

    public Encryption? Encryption { get; init; }
}

internal static class AutoPartSpec
{
    private static readonly Valued<AutoPartType?> Type = new(
        "--type",
        Kinds.OneOf<AutoPartType?>(
            ("lvm", AutoPartType.Lvm),
            ("plain partition", AutoPartType.Plain),
            ("thinp", AutoPartType.Thin),
            ("btrfs", AutoPartType.Btrfs)),
        "What the volumes are; `lvm` by default.");

    private static readonly Flag NoLvm = new("--nolvm", "The same as `--type=plain`.");
    private static readonly Flag NoHome = new("--nohome", "Make no `/home`.");
    private static readonly Flag NoBoot = new("--noboot", "Make no `/boot`.");
    private static readonly Flag NoSwap = new("--noswap", "Make no swap.");

    public static readonly CommandSpec Spec = new("autopart", "Makes a usual layout on the first usable disk.")
    {
        Options = [Type, NoLvm, NoHome, NoBoot, NoSwap, FormatOptions.FsType, FormatOptions.Hibernation, .. EncryptionOptions.All],
        Exclusive = [[NoSwap, FormatOptions.Hibernation], .. EncryptionOptions.Exclusive],
        Once = "autopart",
        Read = Read,
    };

    private static AutoPartCommand Read(BoundCommand line)
    {
        var (type, fileSystem) =
            (line.Get(Type) ?? (line.Has(NoLvm) ? AutoPartType.Plain : AutoPartType.Lvm), FormatOptions.TypeOfContent(line));
        if (line.Has(NoLvm) && type is AutoPartType.Lvm or AutoPartType.Thin)
        {
            line.Report(ParserCodes.Conflict, NoLvm, "'--nolvm' and a '--type' that uses LVM exclude each other", "remove one");
        }

        if (fileSystem is not (null or "btrfs")
            && (type == AutoPartType.Btrfs || fileSystem is "swap" or "vfat" || !FileSystemRules.Made.Contains(fileSystem)))
        {
            line.Report(
                ParserCodes.Conflict,
                FormatOptions.FsType,
                $"this layout cannot be made with {fileSystem}",
                "remove '--fstype', or name ext4 or xfs with another '--type'");
        }

        return new AutoPartCommand(line.Source)
        {
            Type = type,
            FsType = fileSystem,
            NoHome = line.Has(NoHome),
            NoBoot = line.Has(NoBoot),
            NoSwap = line.Has(NoSwap),
            Hibernation = line.Has(FormatOptions.Hibernation),
            Encryption = EncryptionOptions.Read(line),
        };
    }
}
