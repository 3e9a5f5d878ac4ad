using System.Text;

namespace Kickstart.Planner.Storage.Technologies.Btrfs;

internal sealed partial class BtrfsTechnology
{
    private const nuint ScanDevice = 0x50009404, ForgetDevices = 0x50009405;

    public string ControlDevice => "/dev/btrfs-control";

    public string DegradedOption => "degraded";

    public string DegradedHelp => "see 'btrfs filesystem show'";

    /// <summary>The kernel mounts a btrfs only once it has been shown every member.</summary>
    public static Step Scan(StorageGraph graph, Node volume, List<Step> after)
    {
        graph.Modules.Add("btrfs");
        var scan = new RunTool("btrfs", ["device", "scan", .. volume.Parents.Select(member => member.Path)]);
        return graph.Steps.Add(Phase.Storage, "scan", volume, $"Show the kernel the members of {volume}", scan, after);
    }

    public List<Step> Activate(StorageGraph graph, Node node, List<Step> after, SourceSpan line) =>
        node is { Kind: DeviceKind.Btrfs, Parents.Count: > 1 } ? [Scan(graph, node, after)] : after;

    public IEnumerable<string> MemberOptions(UdevDevice member, ImmutableArray<UdevDevice> devices) =>
        devices.Where(other => other.Type == Signature && other.Uuid == member.Uuid).Select(other => $"device={other.Path}");

    // The kernel can only forget all members that are not mounted, so it is then shown every device again. That only reads them.
    public IEnumerable<(nuint Request, byte[] Argument)> RefreshRequests(IEnumerable<string> devices) =>
        devices.Select(path => (ScanDevice, VolumeArguments(path))).Prepend((ForgetDevices, VolumeArguments("")));

    // struct btrfs_ioctl_vol_args: a descriptor, which is not used here, and a path.
    private static byte[] VolumeArguments(string path)
    {
        var arguments = new byte[4096];
        Encoding.UTF8.GetBytes(path, arguments.AsSpan(sizeof(long)));
        return arguments;
    }
}
