namespace Kickstart.Planner.Storage.Technologies;

/// <summary>The rules for members that a file declares by an id such as <c>raid.1</c>.</summary>
internal sealed record MemberRules(VolumeRole Role, ByteSize Smallest, PartitionType PartitionType)
{
    /// <summary>Whether <c>clearpart --linux</c> removes them.</summary>
    public bool IsLinux { get; init; } = true;

    /// <summary>Whether a disk that is given whole gets a table with one partition. A pattern may then match it only if blank.</summary>
    public bool PartitionsWholeDisks { get; init; }

    /// <summary>The partition type of a member whose id calls for another than the usual one.</summary>
    public Func<string, PartitionType?>? PartitionTypeFor { get; init; }
}
