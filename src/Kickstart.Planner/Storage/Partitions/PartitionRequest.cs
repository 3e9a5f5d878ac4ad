namespace Kickstart.Planner.Storage.Partitions;

/// <summary>A partition to be placed.</summary>
internal sealed record PartitionRequest(PartCommand Command, SizeRequest Size)
{
    /// <summary>Partitions lie on a disk, and are numbered, in this order.</summary>
    public int Order { get; init; }

    /// <summary>The disks that it may go on; null for any.</summary>
    public List<Node>? Disks { get; init; }

    /// <summary>Those who share this belong on different disks.</summary>
    public object? RedundantSet { get; init; }

    /// <summary>A partition that exists and grows into the space after it.</summary>
    public Node? Growing { get; init; }

    public bool IsPrimary => Command.AsPrimary || Command.Active || Command.Format.IsEsp;
}

/// <summary>A request in its region. Until growth is shared out, the size is its minimum.</summary>
internal sealed class Slot(PartitionRequest request, ByteSize size)
{
    public PartitionRequest Request { get; } = request;

    public ByteSize Size { get; set; } = size;

    public ByteSize Start { get; set; }

    public bool Logical { get; set; }
}

/// <summary>Free space in one piece, aligned at both ends.</summary>
internal sealed class Region(ByteSize start, ByteSize end, bool insideExtended)
{
    public ByteSize Start { get; } = start;

    public ByteSize End { get; } = end;

    public bool InsideExtended { get; } = insideExtended;

    public List<Slot> Slots { get; } = [];

    public ByteSize Free { get; set; } = end - start;

    /// <summary>How many of its slots could be logical partitions.</summary>
    public int Flexible { get; set; }

    /// <summary>Whether a <c>100%</c> partition takes what the others leave.</summary>
    public bool Filled { get; set; }
}
