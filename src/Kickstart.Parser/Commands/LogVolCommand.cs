namespace Kickstart.Parser.Commands;

internal sealed record LogVolCommand(Command Source, VolumeTarget Target, string VolumeGroup, string Name)
    : SizedVolumeCommand(Source, Target)
{
    public bool IsThinPool { get; init; }

    /// <summary>The pool of a thin volume; null on any other.</summary>
    public string? PoolName { get; init; }

    public ByteSize? ChunkSize { get; init; }

    public ByteSize? MetadataSize { get; init; }
}

internal static class LogVolSpec
{
    // lvm(8) keeps these for the parts of its own compound volumes.
    private static readonly string[] ReservedParts =
    [
        "_cdata", "_cmeta", "_corig", "_cpool", "_cvol", "_wcorig", "_imeta", "_iorig", "_mimage", "_mlog", "_pmspare",
        "_rimage", "_rmeta", "_tdata", "_tmeta", "_vdata", "_vorigin",
    ];

    private static readonly ValueKind<string> VolumeName = new("NAME", ReadName);

    // Anaconda takes any word in place of a thin pool's mount point, so it is checked later.
    private static readonly Positional<string> Target =
        new(Kinds.Text("MOUNTPOINT"), "As for `part`; `none` for a thin pool.") { IsRequired = true };

    private static readonly Valued<string> Group = new("--vgname", VolGroupSpec.GroupName, "Its volume group.") { IsRequired = true };
    private static readonly Valued<string> Name = new("--name", VolumeName, "Its name.") { IsRequired = true };
    private static readonly Valued<decimal?> Percent = new("--percent", Kinds.Percent, "A share of what the volumes of fixed size leave.");
    private static readonly Flag ThinPool = new("--thinpool", "It is a thin pool.");
    private static readonly Valued<string> PoolName = new("--poolname", VolumeName, "The pool of a thin volume.");
    private static readonly Flag Thin = new("--thin", "It is a thin volume.") { Needed = PoolName };

    private static readonly Valued<ByteSize?> ChunkSize =
        new("--chunksize", Kinds.Kibibytes, "A thin pool's chunk; a bare number is KiB.");

    private static readonly Valued<ByteSize?> MetadataSize = new("--metadatasize", Kinds.Mebibytes, "The size of a thin pool's metadata.");

    public static readonly CommandSpec Spec = new("logvol", "Makes an LVM logical volume.")
    {
        Arguments = [Target],
        Options =
        [
            Group, Name, Percent, ThinPool, Thin, PoolName, ChunkSize, MetadataSize,
            .. SizeOptions.All, .. FormatOptions.All, .. EncryptionOptions.All,
            .. OptionSpec.Accepted("--cachepvs=", OmissionKind.RefusesPlan),
            .. OptionSpec.Accepted("--cachemode= --cachesize= --profile=", OmissionKind.Harmless),
        ],
        Exclusive = [[ThinPool, Thin], [ThinPool, EncryptionOptions.Encrypted], FormatOptions.KeepOrNot, .. EncryptionOptions.Exclusive],
        Read = Read,
    };

    private static SizedVolumeCommand? Read(BoundCommand line)
    {
        var (group, name, isPool) = (line.Get(Group)!, line.Get(Name)!, line.Has(ThinPool));
        if (ReadTarget(line, isPool) is not { } written)
        {
            return null;
        }

        // Device-mapper joins the two names with a hyphen, and doubles those inside them.
        if ($"{group}{name}".Replace("-", "--", StringComparison.Ordinal).Length > 124)
        {
            line.Report(
                ParserCodes.BadName,
                Name,
                "the names of this volume and its group are too long together",
                "shorten one: LVM takes 124 characters for both");
        }

        CheckThinOptions(line, isPool);
        var (target, format) = isPool ? (written, PoolFormat(line)) : FormatOptions.Read(line, written);
        var volume = new LogVolCommand(line.Source, target, group, name)
        {
            Format = format,
            IsThinPool = isPool,
            PoolName = line.Has(Thin) ? line.Get(PoolName) : null,
            ChunkSize = isPool ? line.Get(ChunkSize) : null,
            MetadataSize = isPool ? line.Get(MetadataSize) : null,
        };
        var sized = SizeOptions.Read(line, volume, ReadSize(line));
        return sized with { Grow = sized.Grow && line.Get(Percent) is null };
    }

    private static VolumeTarget? ReadTarget(BoundCommand line, bool isPool)
    {
        var (text, span) = (line.Get(Target)!, line.SpanOf(Target));
        if (isPool)
        {
            if (text.StartsWith('/'))
            {
                line.Report(
                    ParserCodes.NoEffect, Target, "a thin pool is not mounted", "write 'none', and mount a volume made with --thin");
            }

            return new VolumeTarget(VolumeRole.None, "none", span);
        }

        var (target, problem) = StorageWords.Target.Read(text, span);
        if (problem is not null)
        {
            line.Report(problem.Kind, Target, $"{UserText.Quote(line.Source.Arguments[0].Value)} {problem.Fault}", problem.Help);
        }

        return (VolumeTarget?)target;
    }

    private static Format PoolFormat(BoundCommand line)
    {
        line.NoEffect("on a thin pool", [.. FormatOptions.Details, FormatOptions.Reformat, FormatOptions.Hibernation]);
        var exists = line.Has(FormatOptions.UseExisting) || line.Has(FormatOptions.NoFormat);
        line.NoEffect("on a thin pool that exists", exists ? [ChunkSize, MetadataSize] : []);
        return new Format { Existing = exists, Keep = exists };
    }

    private static SizeValue? ReadSize(BoundCommand line)
    {
        if (line.Get(Percent) is not { } percent)
        {
            return line.Get(SizeOptions.Size);
        }

        // RHEL 6 asked for a --size and --grow beside every --percent.
        if (line.Get(SizeOptions.Size) is not null && line.Has(SizeOptions.Grow))
        {
            line.NoEffect("beside '--percent'", SizeOptions.Size);
        }
        else if (line.Get(SizeOptions.Size) is not null)
        {
            line.Report(ParserCodes.Conflict, Percent, "'--size' and '--percent' exclude each other", "remove one");
        }

        return new SizeValue(null, percent);
    }

    private static void CheckThinOptions(BoundCommand line, bool isPool)
    {
        if (!line.Has(Thin))
        {
            line.NoEffect("without '--thin'", PoolName);
        }

        if (!isPool)
        {
            line.NoEffect("without '--thinpool'", ChunkSize, MetadataSize);
        }
        else if (line.Get(ChunkSize) is { } chunk && (chunk > ByteSize.GiB(1) || chunk.Bytes % ByteSize.KiB(64).Bytes != 0))
        {
            line.Report(
                ParserCodes.BadSize, ChunkSize, $"a thin pool cannot have chunks of {chunk}", "write a multiple of 64 KiB, up to 1 GiB");
        }
    }

    private static Reading<string> ReadName(string name)
    {
        var reserved = Array.Find(ReservedParts, part => name.Contains(part, StringComparison.Ordinal))
            ?? Array.Find(["snapshot", "pvmove"], start => name.StartsWith(start, StringComparison.Ordinal));
        return !VolGroupSpec.IsLvmName(name)
            ? new Problem(ParserCodes.BadName, "is not a valid name for a logical volume", VolGroupSpec.NameRule)
            : reserved is not null ? new Problem(ParserCodes.BadName, $"holds '{reserved}', which LVM reserves", "choose another name")
            : name;
    }
}
