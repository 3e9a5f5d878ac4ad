namespace Kickstart.Planner.Os;

/// <summary>What came of reading an OS image to its end.</summary>
/// <param name="Sha256">Of the file as it is served; null for a folder.</param>
internal sealed record OsReading(string? Sha256)
{
    /// <summary>Null when it was verified, and could not be looked into.</summary>
    public OsIndex? Files { get; init; }

    /// <summary>Why not.</summary>
    public string? Obstacle { get; init; }

    /// <summary>Whether the tool that read it fills holes, and makes a copy of each hard link.</summary>
    public bool OverstatesSize { get; init; }

    /// <summary>What will lie on the new root while it is unpacked, because it is read by seeking.</summary>
    public ByteSize Spooled { get; init; }
}

/// <summary>What a plan knows of its OS.</summary>
/// <param name="Notes">For the preview: what it is, who can log in, and what the install changes or drops.</param>
internal sealed record OsPlan(string? Sha256, ImmutableArray<string> Notes)
{
    /// <summary>How far the plan's steps bring booting before %post.</summary>
    public LoaderState? Loader { get; init; }
}
