namespace Kickstart.Parser.Commands;

/// <summary>What the first argument of a volume says that it is for.</summary>
internal enum VolumeRole
{
    /// <summary>none or none.N: not mounted.</summary>
    None,

    /// <summary>A path.</summary>
    Mounted,
    Swap,
    BiosBoot,
    PrepBoot,
    RaidMember,
    PhysicalVolume,
    BtrfsMember,
    ZfsMember,
}

/// <param name="Role">What it is for.</param>
/// <param name="Name">A path without doubled or trailing slashes, or the word as written: pv.01, zfs.boot.1, swap.</param>
/// <param name="Span">Where it stands.</param>
internal sealed record VolumeTarget(VolumeRole Role, string Name, SourceSpan Span)
{
    public string? MountPoint => Role == VolumeRole.Mounted ? Name : null;

    public bool IsMember => Role >= VolumeRole.RaidMember;
}

/// <summary>A command that yields one block device or file system.</summary>
internal abstract record VolumeCommand(Command Source, VolumeTarget Target) : TypedCommand(Source)
{
    public Format Format { get; init; } = new();

    public Encryption? Encryption { get; init; }

    public bool Hibernation { get; init; }
}
