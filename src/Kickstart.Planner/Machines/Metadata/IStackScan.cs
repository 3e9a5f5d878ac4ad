namespace Kickstart.Planner.Machines.Metadata;

/// <summary>Runs a program that only reads.</summary>
internal delegate Task<ToolResult> ToolQuery(string tool, string[] arguments);

/// <summary>A disk, partition, array, mapping or volume whose bytes can be read.</summary>
/// <param name="Bytes">All of it, or its beginning when the rest cannot be read without starting it.</param>
/// <param name="Node">The kernel's device for it, if there is one.</param>
internal sealed record ScannedDevice(string Id, long Size, ByteRegion Bytes, IKernelDevice? Node, Content? Content, int Depth = 0);

/// <summary>A block device as sysfs shows it.</summary>
internal interface IKernelDevice
{
    string Path { get; }

    /// <summary>The name that a person knows it by.</summary>
    string Shown { get; }

    long Size { get; }

    /// <summary>What is stacked on it.</summary>
    IEnumerable<IKernelDevice> Holders { get; }

    /// <summary>An attribute; null when it is absent or empty.</summary>
    string? this[string attribute] { get; }

    /// <summary>All that is stacked on it, however high.</summary>
    IEnumerable<IKernelDevice> Above();
}

/// <summary>A scan of a machine's storage stack, as an <see cref="IStorageTechnology"/> sees it.</summary>
internal interface IStackScan
{
    /// <summary>Whether to see no more than the installer will, when nothing runs.</summary>
    bool FromBytesAlone { get; }

    IEnumerable<ScannedDevice> Scanned { get; }

    ToolQuery Query { get; }

    /// <summary>Takes the members with this signature that are new, and reads each. What cannot be understood is a warning.</summary>
    List<(ScannedDevice Device, T Metadata)> Take<T>(string signature, Func<ScannedDevice, T> read);

    /// <summary>Like <see cref="Take"/>, but a member stays in the list, from pass to pass, until the caller removes it.</summary>
    List<(ScannedDevice Device, T Metadata)> Pending<T>(string signature, Func<ScannedDevice, T> read);

    /// <summary>Lists a device that has no bytes of its own, and returns its id.</summary>
    string Add(Device device);

    /// <summary>Lists a block device with what it holds, read from its node when it runs, else from <paramref name="within"/>.</summary>
    void Add(Device device, IKernelDevice? node, ByteRegion? within, ScannedDevice below);

    /// <summary>Notes nodes that belong to a listed device, such as its hidden layers.</summary>
    void MarkKnown(IEnumerable<IKernelDevice> nodes);

    /// <summary>Notes members that a listed device holds exclusively, though sysfs shows no holder.</summary>
    void MarkClaimed(IEnumerable<IKernelDevice> nodes);

    /// <summary>The node that a path under /dev is or leads to.</summary>
    IKernelDevice? NodeAt(string path);

    /// <summary>A file of /proc or /sys; null when it is absent or empty.</summary>
    string? KernelText(string path);

    bool HasKernelFolder(string path);

    /// <summary>Old disks hold anything, so a failure to read metadata becomes a warning.</summary>
    void Guard(string what, Action read);

    void Warn(string what, string cause);
}

/// <summary>A member may lie on something not yet found. So whenever a pass finds a device, the scan starts again at the first.</summary>
internal enum ProbePass
{
    /// <summary>Devices that have a single member.</summary>
    OneMember,

    /// <summary>Devices all of whose members are there.</summary>
    Complete,

    /// <summary>Devices that lack a member.</summary>
    Degraded,

    /// <summary>Devices whose members do not tell whether all are there.</summary>
    Remaining,

    /// <summary>What nothing else can lie on.</summary>
    FileSystems,
}
