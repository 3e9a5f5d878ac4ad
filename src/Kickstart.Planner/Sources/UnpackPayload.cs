namespace Kickstart.Planner.Sources;

/// <summary>Fetches the OS image and unpacks it into the new system's mounted tree.</summary>
internal sealed record UnpackPayload(MaskedUrl Url) : PlanAction
{
    /// <summary>The SHA-256 of the file as it is served, in lower case.</summary>
    public string? Checksum { get; init; }

    /// <summary>Whether it is yet to be built from the file's packages. It has no URL then.</summary>
    public bool IsUnbuilt { get; init; }

    /// <summary>The processor to choose a container image for.</summary>
    public Architecture Arch { get; init; }

    /// <summary>A further host that may get a registry's password.</summary>
    public string? TrustedHost { get; init; }

    public MaskedUrl? Proxy { get; init; }

    public bool VerifyCertificate { get; init; } = true;

    /// <summary>The size of all mounted file systems together; null when they may compress, and so hold more.</summary>
    public ByteSize? Room { get; init; }

    /// <summary>All mount points below the root. No hard link can cross one.</summary>
    public ImmutableArray<string> Mounts { get; init; } = [];

    /// <summary>The mount points of file systems that hold data already: the image only adds what they lack.</summary>
    public ImmutableArray<string> KeptMounts { get; init; } = [];

    /// <summary>The mount points of FAT file systems, which hold no owners, modes or links.</summary>
    public ImmutableArray<string> FatMounts { get; init; } = [];

    /// <summary>Whether the image's file at this path takes the place of a kept one. A kernel must match its modules.</summary>
    public static bool Replaces(string path) => TreePath.Parent(path) == "/boot";
}
