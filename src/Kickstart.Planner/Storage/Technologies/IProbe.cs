namespace Kickstart.Planner.Storage.Technologies;

/// <summary>Finds a technology's devices from the metadata on their members, without starting them.</summary>
internal interface IProbe
{
    /// <summary>Lists devices that belong to this pass, on the members found so far; false when there are none.</summary>
    Task<bool> ProbeAsync(IStackScan scan, ProbePass pass);

    /// <summary>One of its devices under the name and path that it has when nothing has started it.</summary>
    Device Stopped(Device device) => device;

    /// <summary>What a member stands for in an inventory that gives only its signature; null when that tells too little.</summary>
    Device? ImpliedBy(Node member) => null;

    /// <summary>Whether a line of the mount table is of this device, which has no node to go by.</summary>
    bool IsMountOf(Device device, string type, string source) => false;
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

/// <summary>A technology whose file system has parts that show only while it is mounted.</summary>
internal interface IMountedProbe
{
    /// <summary>The options that mount all of it from these members.</summary>
    IEnumerable<string> MountOptions(IReadOnlyList<string> members);

    /// <summary>Its parts, each named by its path from the folder on which it is mounted.</summary>
    Task<List<Device>> PartsAsync(Device whole, string folder, ToolQuery query);

    /// <summary>How far it can shrink on one device.</summary>
    Task<ByteSize> MinimumAsync(string folder, ToolQuery query);
}
