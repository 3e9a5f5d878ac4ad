namespace Kickstart.Planner;

/// <summary>Runs a program. No argument holds a secret.</summary>
internal sealed record RunTool(string Tool, ImmutableArray<string> Arguments) : PlanAction
{
    public static readonly TimeSpan UsualDeadline = TimeSpan.FromMinutes(5);

    /// <summary>For work that grows with the size of a disk or of the new system.</summary>
    public static readonly TimeSpan LongDeadline = TimeSpan.FromHours(2);

    /// <summary>The argument that stands for a file with the <see cref="SecondInput"/>.</summary>
    public const string SecondInputFile = "NEW-KEY-FILE";

    public ToolInput? Input { get; init; }

    /// <summary>A second key, which the program reads from a private file in memory.</summary>
    public ToolInput? SecondInput { get; init; }

    /// <summary>Whether the program is the new system's own, run inside it.</summary>
    public bool InTarget { get; init; }

    /// <summary>Whether it is safe to run again after a fault that is known to pass, such as a busy device.</summary>
    public bool Repeatable { get; init; }

    /// <summary>For a release after a failure: the devices to remove one by one, should the tool be unable to.</summary>
    public ImmutableArray<ReleaseFallback> Fallback { get; init; } = [];

    /// <summary>Whether a failure is only a warning.</summary>
    public bool Optional { get; init; }

    public ImmutableArray<int> SuccessCodes { get; init; } = [0];

    /// <summary>The memory it takes, when that is enough to limit what runs beside it.</summary>
    public ByteSize Memory { get; init; }

    /// <summary>How long it may run before it is killed.</summary>
    public TimeSpan Deadline { get; init; } = UsualDeadline;

    /// <summary>False when it moves or mends data that is kept. Then it has no deadline, and a signal waits for it.</summary>
    public bool Killable { get; init; } = true;

    /// <summary>What newer versions of the program need besides, and older ones refuse.</summary>
    public VersionedArguments? Since { get; init; }

    /// <summary>The arguments for a program of this version; one whose answer we cannot read counts as new.</summary>
    public ImmutableArray<string> ArgumentsFor(Version? version) =>
        Since is { } since && (version is null || version >= Version.Parse(since.Version))
            ? Arguments.InsertRange(Arguments.Length - since.Operands, since.Arguments)
            : Arguments;
}

/// <summary>Removes a device that the run has made, if its node is still there.</summary>
internal sealed record ReleaseFallback(string DeviceId, string Path, RunTool Remove);

/// <summary>Arguments that go before a command's last ones, from this version of its program on.</summary>
/// <param name="Operands">How many of the command's own arguments follow them.</param>
internal sealed record VersionedArguments(string Version, ImmutableArray<string> Arguments, int Operands = 1);

/// <summary>Changes the metadata on the members of a device that has been stopped.</summary>
/// <param name="Change">Reads a member, and gives the bytes to write to it; null for none.</param>
internal sealed record RewriteMetadata(
    ImmutableArray<(string Path, ByteSize Size)> Members, Func<ByteRegion, (long Offset, byte[] Bytes)?> Change) : PlanAction;

/// <summary>Waits until a node exists and, where they are given, sysfs shows this size and partition offset.</summary>
internal sealed record WaitForDevice(string Path, ByteSize? Size = null, ByteSize? Start = null) : PlanAction;

/// <summary>Overwrites parts of a device with zeros and flushes them. Other partitions of a disk may be in use meanwhile.</summary>
internal sealed record Erase(string Path, ImmutableArray<ByteRange> Ranges) : PlanAction;

/// <summary>A part of a device, in whole sectors.</summary>
internal readonly record struct ByteRange(ByteSize Start, ByteSize Size);

/// <summary>Mounts a file system at a path of the new system, making the folder first.</summary>
internal sealed record Mount(string Device, string MountPoint, string FsType, string? Options) : PlanAction;

/// <summary>Unmounts a path of the new system.</summary>
internal sealed record Unmount(string MountPoint) : PlanAction;

/// <summary>Reads the machine again; a difference from the plan's devices is a failure.</summary>
internal sealed record VerifyStorage : PlanAction;

/// <summary>Writes a file at a path of the new system, making the folders above it.</summary>
internal sealed record WriteFile(string Path, string Text) : PlanAction
{
    public UnixFileMode Mode { get; init; } = (UnixFileMode)0b110_100_100;

    /// <summary>False when it quotes the image's own file, which may hold secrets, or is itself not for others to see.</summary>
    public bool IsShown { get; init; } = true;
}

/// <summary>Stands for the steps that depend on the OS image. If it cannot be looked into, they are planned after unpacking.</summary>
internal sealed record ConfigureSystem : PlanAction;
