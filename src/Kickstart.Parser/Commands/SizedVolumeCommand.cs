namespace Kickstart.Parser.Commands;

/// <summary>A volume that has a size of its own.</summary>
internal abstract record SizedVolumeCommand(Command Source, VolumeTarget Target) : VolumeCommand(Source, Target)
{
    /// <summary>--size or --percent; null when neither is given or it is 0.</summary>
    public SizeValue? Size { get; init; }

    public ByteSize? MaxSize { get; init; }

    /// <summary>Whether --grow was written. A missing size is left for the planner to read.</summary>
    public bool Grow { get; init; }

    public bool Resize { get; init; }
}

/// <summary>The options that size a partition or a logical volume.</summary>
internal static class SizeOptions
{
    public static readonly Valued<SizeValue?> Size = new("--size", Kinds.SizeOrShare, "A bare number is MiB. With `--grow`, a minimum.");
    public static readonly Flag Grow = new("--grow", "Take a share of the space that is left.");
    public static readonly Flag Resize = new("--resize", "Change an existing volume and its file system to the size given.");
    public static readonly Valued<ByteSize?> MaxSize = new("--maxsize", Kinds.Mebibytes, "The most that it may grow to.");
    private static readonly Flag Recommended = new("--recommended", "The usual size for swap or `/boot`.");

    public static readonly ImmutableArray<OptionSpec> All = [Size, Grow, MaxSize, Recommended, Resize];

    /// <summary>Fills in all that partitions and logical volumes have in common.</summary>
    public static SizedVolumeCommand Read(BoundCommand line, SizedVolumeCommand volume, SizeValue? size)
    {
        var (grow, most) = (line.Has(Grow), line.Get(MaxSize));
        if (line.Has(Resize) && (!volume.Format.Existing || (size is null && !grow)))
        {
            var help = volume.Format.Existing
                ? "add --size or --grow"
                : "name it with --onpart, or for a logical volume add --useexisting";
            line.Report(ParserCodes.MissingPart, Resize, "'--resize' needs an existing volume and a new size", help);
        }
        else if (line.Has(Resize) && !volume.Format.Keep && !line.Has(FormatOptions.Reformat))
        {
            var help = "add --noformat to keep its data, or --reformat to format it without this warning";
            line.Report(ParserCodes.Assumed, Resize, "this line resizes the partition and then formats it, so its data is lost", help);
        }

        if (size?.Bytes is not null && !grow)
        {
            line.NoEffect("on a fixed size: add '--grow'", MaxSize);
            most = null;
        }
        else if (size?.Bytes > most)
        {
            line.Report(
                ParserCodes.Conflict,
                MaxSize,
                $"'--maxsize' ({most}) is less than '--size' ({size?.Bytes})",
                "raise the one or lower the other");
        }

        if (size is not null || (volume.Target.Role <= VolumeRole.Mounted && volume.Target.Name is not ("/boot" or "/boot/efi")))
        {
            line.NoEffect(size is null ? "on what has no usual size: it grows" : "beside a size", Recommended);
        }

        return volume with
        {
            Size = size,
            MaxSize = most,
            Grow = grow,
            Resize = line.Has(Resize),
            Hibernation = line.Has(FormatOptions.Hibernation) && volume.Target.Role == VolumeRole.Swap,
            Encryption = EncryptionOptions.Read(line, volume.Target, volume.Format),
        };
    }
}
