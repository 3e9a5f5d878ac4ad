namespace Kickstart.Planner.Boot;

/// <summary>A change to the new system's files, made without running a program.</summary>
internal abstract record FileAction : PlanAction;

/// <summary>Copies a file's bytes within the new system, or into it from the installer.</summary>
internal sealed record CopyFile(string From, string To) : FileAction
{
    public bool FromInstaller { get; init; }
}

/// <summary>Removes a file, if it is there.</summary>
internal sealed record RemoveFile(string Path) : FileAction;

/// <summary>Adds to a file the lines that it lacks, and keeps its other bytes. A new file gets this mode.</summary>
internal sealed record AppendLines(string Path, ImmutableArray<string> Lines, UnixFileMode Mode = (UnixFileMode)0b110_100_100) : FileAction;

/// <summary>Writes a file that is not text, given in hex.</summary>
internal sealed record WriteBytes(string Path, string Hex) : FileAction;

/// <summary>Writes a file that only root may read, and that no plan or log shows.</summary>
internal sealed record WritePrivateFile(string Path, Secret Text) : FileAction
{
    public bool Executable { get; init; }
}

/// <summary>Writes a new RSA key for sshd, and its .pub file.</summary>
internal sealed record WriteRsaHostKey(string Path) : PlanAction;

/// <summary>Copies all that the mounted ESP holds to another, which is mounted only meanwhile.</summary>
internal sealed record MirrorEsp(string From, string Device) : FileAction;
