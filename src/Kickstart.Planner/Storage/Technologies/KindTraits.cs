namespace Kickstart.Planner.Storage.Technologies;

/// <summary>What the rest of the program needs to know of a kind of device.</summary>
/// <param name="Word">How inventories, plans and plan ids spell it.</param>
/// <param name="Noun">What a message calls one: "volume group".</param>
internal sealed record KindTraits(DeviceKind Kind, string Word, string Noun)
{
    /// <summary>Whether it has a node under /dev, on which something else can be put.</summary>
    public bool IsBlock { get; init; }

    /// <summary>The kinds that it is a part of, as a volume is of its group. Without any, it lies on block devices.</summary>
    public ImmutableArray<DeviceKind> PartOf { get; init; } = [];

    /// <summary>Whether it can lie on several devices.</summary>
    public bool JoinsMembers { get; init; }

    /// <summary>Whether what it holds can be seen only with a key.</summary>
    public bool NeedsKey { get; init; }

    /// <summary>Whether every reader gives it the same size. That of a group or a pool is only an estimate in lsblk.</summary>
    public bool HasOwnSize { get; init; }

    /// <summary>Whether it is a file system, or a part of one, and not a device that holds one.</summary>
    public bool IsFileSystem { get; init; }

    /// <summary>Whether it is a file system whose members all carry its signature, so that any of them stands for it.</summary>
    public bool SpansMembers => IsFileSystem && JoinsMembers;

    /// <summary>Whether it is a part of a file system, as a subvolume or a dataset is.</summary>
    public bool IsFileSystemPart => IsFileSystem && !PartOf.IsEmpty;

    /// <summary>Whether its members carry its label and UUID.</summary>
    public bool TagsMembers { get; init; }

    /// <summary>Whether lsblk shows its UUID, which can then be part of a plan's id.</summary>
    public bool LsblkShowsUuid { get; init; } = true;

    /// <summary>Whether a machine's device is paired with a plan's by name, or only by what it lies on.</summary>
    public bool MatchesByName { get; init; } = true;

    /// <summary>Whether a member of a new one may not count as one yet.</summary>
    public bool MayLackMembersWhenNew { get; init; }

    /// <summary>Whether sysfs does not show its disks, so that only the plan can tell that it lies on a disk image.</summary>
    public bool HiddenFromSysfs { get; init; }

    /// <summary>Whether its node may lie directly in /dev, where it looks like one of the machine's own disks.</summary>
    public bool DirectlyInDev { get; init; }

    /// <summary>The kernel modules that a plan may load for it.</summary>
    public ImmutableArray<string> Modules { get; init; } = [];

    /// <summary>What the previews call it, if not by its noun.</summary>
    public Func<Device, string>? Caption { get; init; }

    /// <summary>Its colour in the pictures.</summary>
    public string Colour { get; init; } = "#dccdf0";

    /// <summary>Its node, from its name and the device that it is a part of or lies on.</summary>
    public Func<string, Device, string?>? UsualPath { get; init; }
}
