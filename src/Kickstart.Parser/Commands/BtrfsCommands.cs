namespace Kickstart.Parser.Commands;

/// <summary>A btrfs file system over members.</summary>
internal sealed record BtrfsCommand(Command Source, VolumeTarget Target) : VolumeCommand(Source, Target)
{
    /// <summary>In mkfs.btrfs's words, as the next is: single, dup, raid0, raid1, raid1c3, raid1c4, raid10, raid5, raid6.</summary>
    public string? Data { get; init; }

    public string? Metadata { get; init; }

    public ImmutableArray<Member> Members { get; init; } = [];
}

/// <param name="Source">The line.</param>
/// <param name="Target">Where it is mounted.</param>
/// <param name="Name">Its path from the top of the file system, with the parent subvolumes in front: root, root/var.</param>
/// <param name="Parent">The file system as the line names it.</param>
internal sealed record SubvolumeCommand(
    Command Source, VolumeTarget Target, string Name, DeviceName Parent) : VolumeCommand(Source, Target)
{
    /// <summary>The btrfs, part, raid, logvol or makefs line that holds it; null when it is to be found on the machine.</summary>
    public TypedCommand? Volume { get; init; }
}

internal static class BtrfsSpec
{
    private static readonly ValueKind<string> Level = Kinds.OneOf(
        ("single", "single"), ("dup", "dup"), ("raid0 0", "raid0"), ("raid1 1", "raid1"), ("raid1c3", "raid1c3"), ("raid1c4", "raid1c4"),
        ("raid10 10", "raid10"), ("raid5 5", "raid5"), ("raid6 6", "raid6"));

    // The name is part of the mount options and of the kernel's arguments, and neither can escape a comma or a double quote.
    private static readonly ValueKind<string> Path = new("NAME", text =>
        StorageWords.Steps(text) is { Length: > 0 } steps && !steps.AsSpan().ContainsAny(',', '"')
            ? StorageWords.TooLong(steps) ?? new Reading<string>(steps, null)
            : new Problem(
                ParserCodes.BadName,
                "is not a valid name for a subvolume",
                "write a path without '.', '..', commas or double quotes, such as root or @/home"));

    private static readonly Positional<VolumeTarget> Target = new(StorageWords.Target, "A path, or `none`.") { IsRequired = true };

    private static readonly Positional<Member> Members =
        new(StorageWords.Member, "`btrfs.ID`, a pattern over those, or a device. For a subvolume: its file system, by label or member.")
        {
            IsRepeatable = true,
        };

    private static readonly Valued<string> Data = new("--data", Level, "How data is spread over the members; also 0, 1, 10, 5 and 6.");
    private static readonly Valued<string> Metadata = new("--metadata", Level, "The same for metadata.");
    private static readonly Valued<string> Name = new("--name", Path, "The subvolume's path from the top of the file system.");
    private static readonly Flag Subvolume = new("--subvol", "Make a subvolume.") { Needed = Name };

    private static readonly Valued<DeviceName> Parent =
        new("--parent", StorageWords.Device, "The subvolume or file system that holds a subvolume.");

    public static readonly CommandSpec Spec = new("btrfs", "Makes a btrfs file system over one or more members, or a subvolume.")
    {
        Arguments = [Target, Members],
        Options =
        [
            Data, Metadata, Subvolume, Name, Parent, FormatOptions.Label, FormatOptions.FsOptions, FormatOptions.MkfsOptions,
            FormatOptions.UseExisting, FormatOptions.NoFormat, FormatOptions.Reformat,
        ],
        Exclusive = [FormatOptions.KeepOrNot],
        Read = Read,
    };

    public static int LeastMembers(string? level) =>
        level switch { "raid0" or "raid1" or "raid5" => 2, "raid1c3" or "raid6" => 3, "raid1c4" or "raid10" => 4, _ => 1 };

    private static VolumeCommand? Read(BoundCommand line)
    {
        var (target, members, keep) = (line.Get(Target)!, line.All(Members), FormatOptions.Keeps(line));
        if (target.Role > VolumeRole.Mounted)
        {
            line.Report(ParserCodes.BadName, Target, $"btrfs cannot serve as {UserText.Quote(target.Name)}", "write a path, or none");
        }

        var format = new Format { FsType = "btrfs", Keep = keep, Existing = keep || line.Has(FormatOptions.UseExisting) };
        if (!line.Has(Subvolume))
        {
            line.NoEffect("without '--subvol'", Name, Parent);
            line.NoEffect("on a file system that is kept", keep ? [Data, Metadata] : []);
            format = FormatOptions.WithDetails(line, format);
            return new BtrfsCommand(line.Source, target)
            {
                Format = format,
                Data = line.Get(Data),
                Metadata = line.Get(Metadata),
                Members = members,
            };
        }

        line.NoEffect("on a subvolume", Data, Metadata, FormatOptions.Label, FormatOptions.MkfsOptions);
        if ((members.FirstOrDefault()?.AsDevice() ?? line.Get(Parent)) is not { } parent || members.Length > 1)
        {
            line.Report(
                ParserCodes.MissingPart, null, "a subvolume needs one file system to be in", "name it last on the line: LABEL=NAME");
            return null;
        }

        return new SubvolumeCommand(line.Source, target, line.Get(Name)!, parent)
        {
            Format = format with { MountOptions = FormatOptions.MountOptions(line.Get(FormatOptions.FsOptions)) },
        };
    }
}
