namespace Kickstart.Planner.Storage.Technologies;

/// <summary>
/// A file system that lies on several members by itself. It must be shown each of them, and its parts show only while it is mounted.
/// </summary>
internal interface ISpanningFileSystem
{
    /// <summary>The mount option that lets it start without a member.</summary>
    string DegradedOption { get; }

    string DegradedHelp { get; }

    /// <summary>Where <see cref="RefreshRequests"/> go.</summary>
    string ControlDevice { get; }

    /// <summary>The options that mount it at boot, when one member has been found.</summary>
    IEnumerable<string> MemberOptions(UdevDevice member, ImmutableArray<UdevDevice> devices);

    /// <summary>The options that mount all of it from these members.</summary>
    IEnumerable<string> MountOptions(IReadOnlyList<string> members);

    /// <summary>Its parts, each named by its path from the folder on which it is mounted.</summary>
    Task<List<Device>> PartsAsync(Device whole, string folder, ToolQuery query);

    /// <summary>How far it can shrink on one device.</summary>
    Task<ByteSize> MinimumAsync(string folder, ToolQuery query);

    /// <summary>
    /// The ioctls after which the kernel knows only of the members among these devices. It remembers a member that is gone, and then
    /// refuses another with the same UUID, such as one made from the same seed or an older copy of a disk image.
    /// </summary>
    IEnumerable<(nuint Request, byte[] Argument)> RefreshRequests(IEnumerable<string> devices);
}
