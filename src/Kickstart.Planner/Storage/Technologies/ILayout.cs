namespace Kickstart.Planner.Storage.Technologies;

/// <summary>Turns a technology's lines into devices and steps.</summary>
internal interface ILayout
{
    bool Plans(TypedCommand line);

    /// <summary>Plans one of its lines, and gives the device that the line offers to those above it; null when it cannot be had.</summary>
    Node? Build(TypedCommand line, StackBuilder stack);

    /// <summary>The names by which other lines call what this one makes.</summary>
    IEnumerable<string> NamesOf(TypedCommand line) => [];

    /// <summary>The names by which a file may call one of its devices: paths under /dev, or keys of its own.</summary>
    IEnumerable<string> NamesOf(Node node) => [];

    /// <summary>The names that no two of its devices may have at once.</summary>
    IEnumerable<string> ExclusiveNamesOf(Node node) => [];

    /// <summary>A name without slashes for one of its devices, after which a mapping on it is called.</summary>
    string FlatName(Node node) => node.Name.Replace('/', '-');

    /// <summary>How a message names one of its devices, if not by its noun and its name.</summary>
    string? Describe(Node node) => null;

    /// <summary>The sets of a line's members that protect each other, and so belong on different disks.</summary>
    IEnumerable<ImmutableArray<Member>> RedundantSets(TypedCommand line) => [];
}

/// <summary>A technology some of whose lines make parts of what others make, as a volume is a part of its group.</summary>
internal interface INestedLayout : ILayout
{
    /// <summary>The line that makes what this one is a part of; null when there is none.</summary>
    TypedCommand? HolderOf(TypedCommand line, StorageSpec file);

    /// <summary>The lines that the file needs and leaves out.</summary>
    IEnumerable<TypedCommand> ImpliedLines(StorageSpec file) => [];

    /// <summary>Plans what has to wait until every line is built.</summary>
    void Finish(StackBuilder stack)
    {
    }
}

/// <summary>A technology whose members a file declares by an id such as <c>raid.1</c>.</summary>
internal interface IMemberRules
{
    VolumeRole Role { get; }

    ByteSize SmallestMember { get; }

    PartitionType PartitionType { get; }

    /// <summary>Whether <c>clearpart --linux</c> removes its members.</summary>
    bool IsLinux => true;

    /// <summary>Whether a disk that a line gives it whole gets a table with one partition, and may be matched by a pattern only if blank.</summary>
    bool PartitionsWholeDisks => false;

    PartitionType PartitionTypeOf(VolumeTarget member) => PartitionType;
}

/// <summary>A technology whose device can follow a member's change of size.</summary>
internal interface IResizableMember
{
    /// <summary>Plans that for a member that has its new size already; false when it was refused.</summary>
    bool Resize(StorageGraph graph, Node member, VolumeCommand line);
}

/// <summary>A technology whose file systems are not mounted by a node of their own.</summary>
internal interface IMountSource
{
    /// <summary>What to give mount as the source, and the options that it needs.</summary>
    (string Source, string[] Options) SourceOf(Node node);
}

/// <summary>What <c>--encrypted</c> puts between a line's device and its contents.</summary>
internal interface IEncryption
{
    ByteSize Overhead(Encryption encryption, bool forGrub);

    /// <summary>The opened mapping; null when it cannot be had.</summary>
    Node? Encrypt(StorageGraph graph, Node container, Encryption encryption, SourceSpan line, bool forGrub);

    /// <summary>Of a line's encryption, only the key counts for a container that is kept.</summary>
    void WarnOfSettingsForKept(StorageGraph graph, Node container, VolumeCommand line);
}
