namespace Kickstart.Parser;

internal sealed record LiveImgCommand(Command Source, Url Url) : TypedCommand(Source)
{
    public Url? Proxy { get; init; }

    public bool NoVerifySsl { get; init; }

    /// <summary>SHA-256, as 64 hex digits in lower case.</summary>
    public string? Checksum { get; init; }
}

internal enum BootloaderLocation
{
    Mbr,
    Partition,

    /// <summary>--location=none or --disabled.</summary>
    None,
}

internal sealed record BootloaderCommand(Command Source) : TypedCommand(Source)
{
    public BootloaderLocation Location { get; init; }

    public string? Append { get; init; }

    public DeviceName? BootDrive { get; init; }

    public ImmutableArray<DeviceName> DriveOrder { get; init; } = [];

    public int? Timeout { get; init; }

    public string? Default { get; init; }

    /// <summary>When hashed, a grub.pbkdf2 string.</summary>
    public Password? Password { get; init; }

    public bool LeaveBootOrder { get; init; }

    public bool NoMbr { get; init; }

    public bool SystemdBoot { get; init; }

    public bool Extlinux { get; init; }
}

internal enum PowerKind
{
    Halt,
    Reboot,

    /// <summary>poweroff or shutdown.</summary>
    PowerOff,
}

/// <summary>What follows the install. <c>Kexec</c> is never set on a power-off.</summary>
internal sealed record PowerCommand(Command Source, PowerKind Kind, bool Eject, bool Kexec) : TypedCommand(Source);

internal enum ScriptKind
{
    Pre,
    PreInstall,
    Post,

    /// <summary>%onerror or %traceback.</summary>
    OnError,
}

/// <summary>A script section. Its body has LF endings, its includes filled in, and its other bytes as they were.</summary>
internal sealed record Script(ScriptKind Kind, ImmutableArray<byte> Body, SourceSpan Span)
{
    public string? Interpreter { get; init; }

    public bool ErrorOnFail { get; init; }

    public string? Log { get; init; }

    public bool NoChroot { get; init; }

    // A body may hold passwords, so only its place is ever printed.
    public override string ToString() => $"{Kind} script at {Span}";
}
