namespace Kickstart.Planner.Storage.Technologies;

/// <summary>What a technology needs of the machine that runs a plan, and of the boot image.</summary>
/// <param name="Package">The programs that a plan may run, and the package that holds them.</param>
internal sealed record TechnologyNeeds(ToolPackage Package)
{
    /// <summary>The programs with which our init starts a root on it.</summary>
    public ImmutableArray<string> BootTools { get; init; } = [];

    /// <summary>The kernel argument that names its devices under a root, for the advice when a root does not appear.</summary>
    public string? RootArgument { get; init; }

    /// <summary>What the kernel calls its devices, as a udev pattern, unless they are the device mapper's.</summary>
    public string? KernelNames { get; init; }

    /// <summary>The kernel's settings for how fast its devices resync, which an install from our initramfs holds at 1.</summary>
    public ImmutableArray<string> ResyncLimits { get; init; } = [];

    public ImmutableArray<OldestVersion> OldestVersions { get; init; } = [];

    /// <summary>Only rules that name devices: none may assemble or activate one.</summary>
    public ImmutableArray<string> UdevRules { get; init; } = [];

    /// <summary>The programs in udev's own folder that those rules call.</summary>
    public ImmutableArray<string> UdevPrograms { get; init; } = [];

    public ImmutableArray<RuntimeDependency> RuntimeDependencies { get; init; } = [];

    /// <summary>Its module, if kernels come without it. A boot image that lacks the module gets none of its programs either.</summary>
    public ExternalModule? ExternalModule { get; init; }

    /// <summary>The folder that its tool needs under /run, and does not make.</summary>
    public string? LockFolder { get; init; }

    /// <summary>The folder under /run in which its tool notes what is active. Programs in the new system must see it too.</summary>
    public string? StateFolder { get; init; }
}

/// <summary>A kernel module that is not part of Linux.</summary>
/// <param name="Feature">What a message calls the technology that needs it.</param>
internal sealed record ExternalModule(string Name, string Feature, string HowToGet);

/// <summary>What a program or module uses without linking to it. A boot image takes each part if it is found.</summary>
internal sealed record RuntimeDependency(string User)
{
    public ImmutableArray<string> Programs { get; init; } = [];

    public ImmutableArray<string> Modules { get; init; } = [];

    /// <summary>Files and folders to copy. A relative path is looked for in the folders of the system's libraries.</summary>
    public ImmutableArray<string> Files { get; init; } = [];

    /// <summary>A configuration file of our own.</summary>
    public (string Path, string Text)? Settings { get; init; }
}
