namespace Kickstart.Planner.Storage.Sizes;

/// <summary>The size that a line asks for, with the defaults filled in.</summary>
internal sealed record SizeRequest(SizedVolumeCommand Command, ByteSize? Bytes, decimal? Percent, bool Grows)
{
    public static readonly ByteSize Esp = ByteSize.MiB(512);
    public static readonly ByteSize Boot = ByteSize.GiB(1);

    /// <summary>What encryption takes out of it.</summary>
    public ByteSize Header { get; init; }

    public bool TakesAll => Percent == 100;

    public static SizeRequest Of(SizedVolumeCommand command, StorageSpec file, StorageGraph graph)
    {
        var header = command.Encryption is { } encryption
            ? StorageTechnologies.Encryption.Overhead(encryption, file.GrubReads(command))
            : default;
        if (command.Size is { } size)
        {
            return new SizeRequest(command, size.Bytes, size.Percent, command.Grow) { Header = header };
        }

        ByteSize? usual = command.Target switch
        {
            _ when command.Format.Existing => null,
            _ when command.Format.FsType == "swap" => SwapSize.For(graph, command.Hibernation, command.Span),
            { Role: VolumeRole.BiosBoot } => ByteSize.MiB(1),
            { Role: VolumeRole.PrepBoot } => ByteSize.MiB(4),
            _ when command.Format.IsEsp => Esp,
            { MountPoint: "/boot" } => Boot,
            _ => null,
        };
        var capped = usual > command.MaxSize ? command.MaxSize : usual;
        return new SizeRequest(command, capped, null, command.Grow || usual is null) { Header = header };
    }

    /// <summary>The least that its contents need.</summary>
    public ByteSize Floor(int sector, ByteSize grain) => (Header + (StorageTechnologies.MembersWith(Command.Target.Role)?.Smallest
        ?? FileSystemTypes.Minimum(Command.Format.FsType, sector, Command.Format.IsEsp))).AlignUp(grain);

    /// <summary>What it asks of a space of which a share would be taken. A size is rounded up, a share down.</summary>
    public ByteSize Asked(ByteSize whole, ByteSize grain) => Percent is { } percent && !TakesAll
        ? ByteSize.Min(whole.Percent(percent), Command.MaxSize ?? whole).AlignDown(grain)
        : (Bytes ?? ByteSize.Zero).AlignUp(grain);

    public ByteSize Minimum(ByteSize whole, int sector, ByteSize grain) => ByteSize.Max(Asked(whole, grain), Floor(sector, grain));

    public Demand Demand(ByteSize minimum) => Grows || TakesAll
        ? new Demand(minimum, Command.MaxSize, Bytes?.Bytes ?? (Percent is null || TakesAll ? Sizes.Demand.Unsized : minimum.Bytes))
        : new Demand(minimum);

    public void WarnIfRaised(StorageGraph graph, ByteSize whole, ByteSize grain, ByteSize given)
    {
        var most = Grows || TakesAll ? Command.MaxSize : Asked(whole, grain);
        if (given > most && given > Asked(whole, grain))
        {
            var contents = Command.Format.FsType ?? "it";
            graph.Report(
                StorageCodes.SizeRaised, Command.SpanOf("--size"),
                $"'{Command.Target.Name}' gets {given} instead of {most}: {contents} needs that much here",
                $"write --size={given / ByteSize.MiB(1)} or more");
        }
    }
}
