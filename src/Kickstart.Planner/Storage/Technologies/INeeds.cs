namespace Kickstart.Planner.Storage.Technologies;

/// <summary>Declares what a technology needs of the machine that runs a plan, and of the boot image.</summary>
internal interface INeeds
{
    TechnologyNeeds Needs { get; }

    /// <summary>The modules that a file's own options call for, each with the place that asks for it.</summary>
    IEnumerable<(string Module, SourceSpan Line)> ModulesAskedFor(Document document) => [];

    /// <summary>Its modules that the running kernel shows, as it does even without a module tree.</summary>
    /// <param name="procLines">Gives the lines of a file in /proc.</param>
    IEnumerable<string> ModulesPresent(Func<string, string[]> procLines) => [];
}

internal sealed record TechnologyNeeds
{
    /// <summary>The programs that a plan may run.</summary>
    public required ImmutableArray<string> Tools { get; init; }

    /// <summary>The modules that a plan may load, by the kind of device that they serve.</summary>
    public required ImmutableArray<(DeviceKind Kind, string[] Names)> Modules { get; init; }

    /// <summary>The package that holds its programs.</summary>
    public required ToolPackage Package { get; init; }

    /// <summary>The programs with which our init starts a root on it.</summary>
    public ImmutableArray<string> BootTools { get; init; } = [];

    public ImmutableArray<OldestVersion> OldestVersions { get; init; } = [];

    /// <summary>Only rules that name devices: none may assemble or activate one.</summary>
    public ImmutableArray<string> UdevRules { get; init; } = [];

    /// <summary>The programs in udev's own folder that those rules call.</summary>
    public ImmutableArray<string> UdevPrograms { get; init; } = [];

    public ImmutableArray<RuntimeDependency> RuntimeDependencies { get; init; } = [];

    /// <summary>Its module, if kernels come without it. A boot image that lacks the module gets none of its programs either.</summary>
    public ExternalModule? ExternalModule { get; init; }

    /// <summary>The kinds of which sysfs does not show the disks, so that only the plan can tell that one lies on a disk image.</summary>
    public ImmutableArray<DeviceKind> HiddenFromSysfs { get; init; } = [];

    /// <summary>The kinds whose node may lie directly in /dev, where it looks like one of the machine's own disks.</summary>
    public ImmutableArray<DeviceKind> DirectlyInDev { get; init; } = [];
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
