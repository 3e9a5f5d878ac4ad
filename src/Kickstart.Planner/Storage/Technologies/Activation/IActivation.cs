namespace Kickstart.Planner.Storage.Technologies.Activation;

/// <summary>Brings a technology's existing devices up, to install on them or to look inside, and takes its devices down.</summary>
internal interface IActivation
{
    /// <summary>The folder that its tool needs under /run, and does not make.</summary>
    string? LockFolder => null;

    /// <summary>The folder under /run in which its tool notes what is active. Programs in the new system must see it too.</summary>
    string? StateFolder => null;

    /// <summary>Plans to bring a device up for the install, and gives the steps after which it is; null when it was refused.</summary>
    /// <param name="after">The steps after which all that it lies on is up.</param>
    List<Step>? Activate(StorageGraph graph, Node node, List<Step> after, SourceSpan line);

    /// <summary>The commands that give a device a node without writing a byte. Its parents have theirs already.</summary>
    /// <param name="key">The key that the plan has for it.</param>
    /// <exception cref="InspectionException">It cannot be done.</exception>
    ImmutableArray<ReadOnlyActivation> ActivateReadOnly(Device device, ToolInput? key, IInspectionHost host) => [];

    /// <summary>How a device is taken down: before it is destroyed, or when the run ends in any way.</summary>
    /// <returns>Null for what needs nothing, or goes with its group or pool.</returns>
    Deactivation? Deactivate(Node node) => null;
}

/// <summary>
/// A file system whose members the kernel remembers by device number, also once a device is gone. It then refuses another with the same
/// UUID, such as one made from the same seed or an older copy of a disk image.
/// </summary>
internal interface IMemberRegistry
{
    string ControlDevice { get; }

    /// <summary>The ioctls after which the kernel knows only of the members among these devices.</summary>
    IEnumerable<(nuint Request, byte[] Argument)> RefreshRequests(IEnumerable<string> devices);
}

/// <summary>A command that takes a device down, with the words for it: "Close", "LUKS mapping home".</summary>
internal sealed record Deactivation(string Verb, string Subject, RunTool Tool)
{
    public string Summary => $"{Verb} {Subject}";
}

/// <summary>A command that starts something read-only, and the one that stops it again.</summary>
/// <param name="Id">What it starts. Once that has succeeded, it is not done again.</param>
/// <param name="Purpose">Follows "cannot" in a message.</param>
internal sealed record ReadOnlyActivation(string Id, string Purpose, RunTool Start, RunTool? Release)
{
    /// <summary>Whether a failure can leave it half started. Otherwise what has its name after a failure is not ours to stop.</summary>
    public bool ReleaseAfterFailure { get; init; }

    /// <summary>The exit code by which the tool refuses a key.</summary>
    public int? WrongKeyCode { get; init; }

    /// <summary>Where the device is afterwards, if not at its usual path.</summary>
    public string? Path { get; init; }
}

/// <summary>What a technology may ask of the machine while it prepares a look inside its devices.</summary>
internal interface IInspectionHost
{
    /// <summary>The machine with all that was started, and the paths by which each device can be reached now.</summary>
    Inventory Machine { get; }

    /// <summary>Whether the kernel has a block device of this name.</summary>
    bool HasNode(string name);

    /// <summary>The size of the block device at a path; null when there is none.</summary>
    long? SizeAt(string path);

    T Read<T>(Device device, Func<ByteRegion, T> read);
}

/// <summary>A device cannot be started read-only.</summary>
internal sealed class InspectionException(string message, string help) : Exception(message)
{
    public string Help { get; } = help;
}
