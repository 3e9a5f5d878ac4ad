namespace Kickstart.Planner;

/// <summary>What the rest of the program needs to know of a kind of device.</summary>
/// <param name="Noun">What a message calls one: "volume group".</param>
internal sealed record KindTraits(DeviceKind Kind, string Noun)
{
    /// <summary>Whether it has a node under /dev, on which something else can be put.</summary>
    public bool IsBlock { get; init; }

    /// <summary>The kinds that it is a part of, as a volume is of its group. Without any, it lies on block devices.</summary>
    public ImmutableArray<DeviceKind> PartOf { get; init; } = [];

    /// <summary>Whether it can lie on several devices.</summary>
    public bool JoinsMembers { get; init; }

    /// <summary>Whether what it holds can be seen only with a key.</summary>
    public bool NeedsKey { get; init; }

    /// <summary>Whether every reader gives it the same size. That of a group or a pool follows from its members, and lsblk estimates it.</summary>
    public bool HasOwnSize { get; init; }
}
