namespace Kickstart.Planner.Storage.Technologies.Activation;

/// <summary>A technology that a root device can lie on, and that init therefore brings up at boot.</summary>
internal interface IRootActivation
{
    /// <summary>Reads its kernel arguments, and gives what acts on them; null when they turn it off.</summary>
    Func<IBootHost, IBootActivator>? ReadArguments(IKernelArguments read);
}

/// <summary>Brings up one technology's devices during one boot.</summary>
internal interface IBootActivator
{
    /// <summary>Whether the arguments name none of its devices. It then takes whatever it finds, once nothing else helps.</summary>
    bool TakesAll { get; }

    /// <summary>Whether it did anything, after which there may be new devices.</summary>
    Task<bool> StepAsync(BootRound round);
}

/// <summary>One look at the devices while init waits for the root.</summary>
/// <param name="Degraded">Whether to stop waiting for missing members.</param>
/// <param name="Idle">How long nothing new has appeared.</param>
internal sealed record BootRound(ImmutableArray<UdevDevice> Devices, bool Degraded, TimeSpan Idle);

/// <summary>A technology whose root is given by a name of its own, and not by a block device.</summary>
internal interface INamedRootActivation
{
    /// <summary>What fstab calls its file systems.</summary>
    string FsType { get; }

    /// <summary>The name in a value of <c>root=</c>; null when the value is not meant for this technology.</summary>
    string? ParseRoot(string text);

    /// <summary>Reads its other kernel arguments, and gives the root of a name.</summary>
    Func<IBootHost, string, INamedRoot> ReadArguments(IKernelArguments read);
}

internal interface INamedRoot
{
    /// <summary>Why the last activation failed, as lines to add to a message.</summary>
    string Complaint { get; }

    bool IsMember(UdevDevice device);

    /// <summary>Whether it can now be mounted.</summary>
    Task<bool> ActivateAsync(BootRound round);

    Task MountAsync(string options);

    /// <summary>For a /usr that is still empty, and that fstab gives no device for.</summary>
    Task MountUsrAsync();
}

/// <summary>A file system that must be shown each of its devices, and says only that the mount failed when one is missing.</summary>
internal interface ISpanningRoot
{
    /// <summary>The mount option that lets it start without a member.</summary>
    string DegradedOption { get; }

    string DegradedHelp { get; }

    IEnumerable<string> MemberOptions(UdevDevice member, ImmutableArray<UdevDevice> devices);
}
