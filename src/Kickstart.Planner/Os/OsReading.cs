namespace Kickstart.Planner.Os;

/// <summary>What an OS image was made as, which tells what it has that a machine must not keep.</summary>
internal enum OsOrigin
{
    Tree,
    Container,
    Disk,
}

/// <summary>What came of reading an OS image to its end.</summary>
/// <param name="Sha256">Of the file as it is served; null for a folder. Of an image in a registry, its digest.</param>
internal sealed record OsReading(string? Sha256)
{
    /// <summary>Null when it was verified, and could not be looked into.</summary>
    public OsIndex? Files { get; init; }

    public OsOrigin Origin { get; init; }

    /// <summary>Of a container image: "sha256:" and the hash of its manifest or index.</summary>
    public string? Digest { get; init; }

    /// <summary>Why it could not be looked into.</summary>
    public string? Obstacle { get; init; }

    /// <summary>Whether the tool that read it fills holes, and makes a copy of each hard link.</summary>
    public bool OverstatesSize { get; init; }
}

/// <summary>What a plan knows of its OS.</summary>
/// <param name="Notes">For the preview: what it is, who can log in, and what the install changes or drops.</param>
internal sealed record OsPlan(string? Sha256, ImmutableArray<string> Notes)
{
    public OsOrigin Origin { get; init; }

    /// <inheritdoc cref="OsReading.Digest"/>
    public string? Digest { get; init; }

    /// <summary>How far the plan's steps bring booting before %post.</summary>
    public LoaderState? Loader { get; init; }
}
