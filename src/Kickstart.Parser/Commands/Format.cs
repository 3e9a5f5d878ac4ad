namespace Kickstart.Parser.Commands;

/// <summary>What goes on a volume.</summary>
internal sealed record Format
{
    /// <summary>
    /// ext2, ext3, ext4, xfs, btrfs, f2fs, vfat or swap, with the default filled in. Null on members, thin pools and boot
    /// loader partitions, and when not given on what is kept or is not mounted.
    /// Any other type comes with an omission that refuses the plan.
    /// </summary>
    public string? FsType { get; init; }

    /// <summary>Whether it is an EFI system partition: --fstype=efi, or mounted on /boot/efi.</summary>
    public bool IsEsp { get; init; }

    public string? Label { get; init; }

    public string? MountOptions { get; init; }

    /// <summary>--mkfsoptions split into words, with what --fsprofile and --bytes-per-inode add.</summary>
    public ImmutableArray<string> MkfsOptions { get; init; } = [];

    /// <summary>Whether the device exists already: --useexisting, --noformat or --onpart.</summary>
    public bool Existing { get; init; }

    /// <summary>Whether its data stays: --noformat, or --useexisting without --reformat.</summary>
    public bool Keep { get; init; }
}

/// <summary>The options that say what goes on a volume.</summary>
internal static class FormatOptions
{
    public static readonly Valued<string> FsType = new(
        "--fstype",
        FileSystemRules.Type,
        "ext4 (the default), ext3, ext2, xfs, btrfs, f2fs, vfat, efi or swap. Ignored on members. With `--encrypted`, `luks` is the same "
            + "as no type.");

    public static readonly Valued<string> Label = new("--label", Kinds.Text("LABEL"), "The file system's label.");
    public static readonly Valued<string> FsOptions = MountOptionsCalled("--fsoptions");
    public static readonly Valued<string> MkfsOptions = new("--mkfsoptions", Kinds.Text("WORDS"), "More arguments for mkfs.");
    public static readonly Flag UseExisting = new("--useexisting", "The device exists. Its data stays, unless `--reformat` is given.");
    public static readonly Flag NoFormat = new("--noformat", "The device exists, and its data stays.");
    public static readonly Flag Reformat = new("--reformat", "With `--useexisting`: make a new file system on it.");

    public static readonly Flag Hibernation =
        new("--hibernation", "Swap that the system resumes from, sized for that unless a size is given.");

    private static readonly Valued<string> Profile =
        new("--fsprofile", Kinds.Text("TYPE"), "The usage type of an ext file system (`mke2fs -T`).");

    private static readonly Valued<int?> InodeRatio =
        new("--bytes-per-inode", Kinds.Number(1024, 1 << 26), "For an ext file system (`mke2fs -i`).");

    /// <summary>Those that only a file system has a use for.</summary>
    public static readonly ImmutableArray<OptionSpec> Details = [Label, FsOptions, MkfsOptions, Profile, InodeRatio];

    public static readonly ImmutableArray<OptionSpec> All = [FsType, .. Details, UseExisting, NoFormat, Reformat, Hibernation];

    public static readonly ImmutableArray<OptionSpec> KeepOrNot = [NoFormat, Reformat];

    /// <summary>Reads the format, and the target as --fstype may restate it: "none --fstype=swap" is swap.</summary>
    public static (VolumeTarget Target, Format Format) Read(BoundCommand line, VolumeTarget target, bool exists = false)
    {
        var (type, keep) = (TypeOfContent(line), Keeps(line));
        target = Restate(line, target, type);
        var isEsp = !target.IsMember && (type == FileSystemRules.Esp || (target.MountPoint == "/boot/efi" && type is null or "vfat"));
        type = target.Role switch
        {
            VolumeRole.Swap => "swap",
            > VolumeRole.Swap => null,
            _ when isEsp => "vfat",
            _ when type == FileSystemRules.NoFormat => null,
            _ => type ?? (keep || (target.Role == VolumeRole.None && !line.Has(Label) && !line.Has(MkfsOptions)) ? null : "ext4"),
        };

        if (target.Role != VolumeRole.Swap)
        {
            line.NoEffect("on what is not swap", Hibernation);
        }

        var format = new Format { FsType = type, IsEsp = isEsp, Keep = keep, Existing = exists || keep || line.Has(UseExisting) };
        if (target.Role > VolumeRole.Swap)
        {
            line.NoEffect($"on {UserText.Quote(target.Name)}, which holds no file system of its own", Details.AsSpan());
            return (target, format);
        }

        return (target, WithDetails(line, format));
    }

    /// <summary>--fstype, unless it names the LUKS container around the content.</summary>
    public static string? TypeOfContent(BoundCommand line) => line.Get(FsType) == FileSystemRules.Luks ? null : line.Get(FsType);

    /// <summary>Adds the label and the options for mount and mkfs.</summary>
    public static Format WithDetails(BoundCommand line, Format format)
    {
        if (format.Keep)
        {
            line.NoEffect("on a file system that is kept", MkfsOptions, Profile, InodeRatio);
            return format with { Label = line.Get(Label), MountOptions = MountOptions(line.Get(FsOptions)) };
        }

        if (format.FsType is { } type && !FileSystemRules.Made.Contains(type))
        {
            var help = $"use {UserText.Either(FileSystemRules.Made)}";
            line.Findings.Omit($"--fstype={type}", OmissionKind.RefusesPlan, line.SpanOf(FsType), help);
        }

        FileSystemRules.CheckLabel(line, Label, line.Get(Label), format.FsType);
        return format with
        {
            Label = line.Get(Label),
            MountOptions = MountOptions(line.Get(FsOptions)),
            MkfsOptions = MkfsWords(line, format),
        };
    }

    public static bool Keeps(BoundCommand line)
    {
        if (line.Has(UseExisting) && !line.Has(NoFormat) && !line.Has(Reformat))
        {
            var help = "add --noformat to keep it without this warning, or --reformat to format it";
            line.Report(ParserCodes.KeepsData, UseExisting, "'--useexisting' keeps the data here, where Anaconda would format", help);
        }

        return line.Has(NoFormat) || (line.Has(UseExisting) && !line.Has(Reformat));
    }

    public static Valued<string> MountOptionsCalled(string name) =>
        new(name, new ValueKind<string>("OPTIONS", ReadMountOptions) { MayBeEmpty = true }, "Mount options, also written to fstab.");

    public static string? MountOptions(string? options) =>
        options?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) is [_, ..] items
            ? string.Join(',', items)
            : null;

    // mount would take all that follows an open quote for part of that option, the options that we add included.
    private static Reading<string> ReadMountOptions(string text) => text.AsSpan().Count('"') % 2 == 0
        ? text
        : new Problem(ParserCodes.BadValue, "has a double quote that is never closed", "close it, or take it out");

    private static VolumeTarget Restate(BoundCommand line, VolumeTarget target, string? type)
    {
        var role = type switch
        {
            "swap" => VolumeRole.Swap,
            "biosboot" => VolumeRole.BiosBoot,
            "prepboot" => VolumeRole.PrepBoot,
            _ => target.Role,
        };
        if (target.Role == VolumeRole.Mounted && (type == FileSystemRules.NoFormat || (role != target.Role && target.Name == "/")))
        {
            line.Report(
                ParserCodes.Conflict,
                FsType,
                $"this type cannot be mounted on {UserText.Quote(target.Name)}",
                "name a file system such as ext4");
        }
        else if (target.Role == VolumeRole.Mounted && role != target.Role)
        {
            line.Report(
                ParserCodes.Assumed,
                FsType,
                $"{type} is not mounted, so {UserText.Quote(target.Name)} is ignored",
                $"write '{type}' in its place");
        }
        else if (target.Role == VolumeRole.Swap && type is not (null or "swap"))
        {
            line.NoEffect("on swap", FsType);
        }

        return role != target.Role && target.Role <= VolumeRole.Mounted ? target with { Role = role, Name = type! } : target;
    }

    private static ImmutableArray<string> MkfsWords(BoundCommand line, Format format)
    {
        var words = line.Get(MkfsOptions) is { } text ? WordGrammar.SplitText(text) : [];
        if (words is null)
        {
            line.Report(ParserCodes.UnclosedQuote, MkfsOptions, "a quote inside '--mkfsoptions' is not closed", "close it");
            return [];
        }

        if (format.FsType is not ("ext2" or "ext3" or "ext4"))
        {
            line.NoEffect("on a file system other than ext2, ext3 or ext4", Profile, InodeRatio);
            return [.. words];
        }

        string[] profile = line.Get(Profile) is { } usage ? ["-T", usage] : [];
        string[] ratio = line.Get(InodeRatio) is { } bytes ? ["-i", $"{bytes}"] : [];
        return [.. profile, .. ratio, .. words];
    }
}
