namespace Kickstart.Parser;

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

internal enum DiskPreference
{
    /// <summary>Exactly as many disks as the count must match.</summary>
    None,
    Smallest,
    Largest,
}

/// <summary>Picks disks by what they are. The parser has checked that each @name and @name.N has a rule and is within its count.</summary>
internal sealed record DiskRuleCommand(Command Source, string Name) : TypedCommand(Source)
{
    public ByteSize? MinSize { get; init; }

    public ByteSize? MaxSize { get; init; }

    /// <summary>True for --hdd, false for --ssd.</summary>
    public bool? Rotational { get; init; }

    /// <summary>A pattern for <see cref="Glob"/>, as the next three are.</summary>
    public string? Transport { get; init; }

    public string? Model { get; init; }

    public string? Serial { get; init; }

    public string? Wwn { get; init; }

    public DiskPreference Prefer { get; init; }

    public int Count { get; init; } = 1;
}
