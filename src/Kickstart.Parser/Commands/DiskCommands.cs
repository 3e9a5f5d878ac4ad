namespace Kickstart.Parser.Commands;

internal enum DiskLabel
{
    Gpt,
    Dos,
}

/// <summary>One <c>ignoredisk</c> line; lines add up. One of the two lists is empty.</summary>
internal sealed record IgnoreDiskCommand(Command Source) : TypedCommand(Source)
{
    public ImmutableArray<DeviceName> Drives { get; init; } = [];

    public ImmutableArray<DeviceName> OnlyUse { get; init; } = [];
}

internal enum ClearMode
{
    None,
    All,
    Linux,
    List,
}

internal sealed record ClearPartCommand(Command Source) : TypedCommand(Source)
{
    public ClearMode Mode { get; init; }

    public ImmutableArray<DeviceName> Drives { get; init; } = [];

    public ImmutableArray<DeviceName> List { get; init; } = [];

    public bool InitLabel { get; init; }

    public DiskLabel? DiskLabel { get; init; }
}

internal sealed record ZeroMbrCommand(Command Source) : TypedCommand(Source);

internal sealed record ReqPartCommand(Command Source, bool AddBoot) : TypedCommand(Source);

/// <summary>The commands that choose and clear disks.</summary>
internal static class DiskSpecs
{
    private static readonly ValueKind<IReadOnlyList<DeviceName>> Disks = StorageWords.Disk.List();

    private static readonly Valued<IReadOnlyList<DeviceName>> Ignored =
        new("--drives", Disks, "Disks never to touch.") { IsRepeatable = true };

    private static readonly Valued<IReadOnlyList<DeviceName>> OnlyUse =
        new("--only-use", Disks, "The only disks to touch.") { IsRepeatable = true };

    private static readonly Flag Everything = new("--all", "Remove every partition.");
    private static readonly Flag Linux = new("--linux", "Remove the partitions of Linux, swap, LVM and RAID type.");
    private static readonly Valued<IReadOnlyList<DeviceName>> List = new("--list", StorageWords.Device.List(), "Remove these partitions.");
    private static readonly Flag Nothing = new("--none", "Remove nothing. This is the default.");
    private static readonly Valued<IReadOnlyList<DeviceName>> Drives = new("--drives", Disks, "Clear these disks only.");

    private static readonly Flag InitLabel =
        new("--initlabel", "Write a new partition table on the disks that are blank or wholly cleared.");

    private static readonly Valued<DiskLabel?> Label =
        new("--disklabel", Kinds.OneOf<DiskLabel?>(("gpt", DiskLabel.Gpt), ("dos msdos mbr", DiskLabel.Dos)), "The type of new tables.");

    private static readonly Positional<bool?> Answer = new(Kinds.YesOrNo, "As old files write it.");
    private static readonly Flag AddBoot = new("--add-boot", "Also make a `/boot` of 1 GiB.");

    public static readonly ImmutableArray<CommandSpec> All =
    [
        new("ignoredisk", "Puts disks out of reach. Several lines add up.")
        {
            Options = [Ignored, OnlyUse, .. OptionSpec.Accepted("--interactive", OmissionKind.RefusesPlan)],
            Exclusive = [[Ignored, OnlyUse]],
            Read = ReadIgnoreDisk,
        },
        new("clearpart", "Removes partitions.")
        {
            Options = [Everything, Linux, List, Nothing, Drives, InitLabel, Label, .. OptionSpec.Accepted("--cdl", OmissionKind.Harmless)],
            Exclusive = [[Everything, Linux, List, Nothing]],
            Once = "clearpart",
            Read = line => new ClearPartCommand(line.Source)
            {
                Mode = line.Has(Everything)
                    ? ClearMode.All
                    : line.Has(Linux) ? ClearMode.Linux : line.Has(List) ? ClearMode.List : ClearMode.None,
                Drives = line.Items(Drives),
                List = line.Items(List),
                InitLabel = line.Has(InitLabel),
                DiskLabel = line.Get(Label),
            },
        },
        new("zerombr", "Labels blank disks. It removes no partition.")
        {
            Arguments = [Answer],
            Once = "zerombr",
            Read = line => line.Get(Answer) == false ? null : new ZeroMbrCommand(line.Source),
        },
        new("reqpart", "Makes the partitions that the firmware needs, unless the file has them.")
        {
            Options = [AddBoot],
            Once = "reqpart",
            Read = line => new ReqPartCommand(line.Source, line.Has(AddBoot)),
        },
    ];

    private static IgnoreDiskCommand ReadIgnoreDisk(BoundCommand line)
    {
        if (line.Source.Options.IsEmpty)
        {
            line.Report(
                ParserCodes.MissingPart, null, "'ignoredisk' needs '--drives' or '--only-use'", "write: ignoredisk --only-use=sda");
        }

        return new IgnoreDiskCommand(line.Source) { Drives = line.Items(Ignored), OnlyUse = line.Items(OnlyUse) };
    }
}
