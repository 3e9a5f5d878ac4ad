using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Kickstart.Linux;

/// <summary>Mounts a file system from a block device.</summary>
internal static class BlockMount
{
    private const nuint ScanDevice = 0x50009404, ForgetDevices = 0x50009405;

    private static readonly Lock BtrfsRegistry = new();

    /// <summary>As <see cref="Libc.Mount"/>.</summary>
    /// <remarks>
    /// The kernel remembers each btrfs member by its device number, also once that device is gone. It then refuses another btrfs with
    /// the same UUID, such as one made from the same seed or an older copy of a disk image.
    /// </remarks>
    public static int Mount(string device, string folder, string type, nuint flags, string? data)
    {
        if (type != "btrfs")
        {
            return Libc.Mount(device, folder, type, flags, data);
        }

        lock (BtrfsRegistry)
        {
            var result = Libc.Mount(device, folder, type, flags, data);
            if (result == 0 || Libc.Errno != Libc.EEXIST)
            {
                return result;
            }

            ForgetAbsentMembers();
            return Libc.Mount(device, folder, type, flags, data);
        }
    }

    // The kernel can only forget all members that are not mounted, so it is then shown every device again. That only reads them.
    private static void ForgetAbsentMembers()
    {
        var control = Libc.Check(Libc.Open("/dev/btrfs-control", Libc.O_RDWR | Libc.O_CLOEXEC), "open /dev/btrfs-control");
        using var handle = new SafeFileHandle(control, ownsHandle: true);
        _ = Libc.Ioctl(control, ForgetDevices, Arguments(""));
        var nodes = SystemFiles.Names("/sys/class/block").Select(name => new BlockNode(name));
        foreach (var node in nodes.Where(node => node.Size > 0 && node["dm/suspended"] != "1"))
        {
            _ = Libc.Ioctl(control, ScanDevice, Arguments(node["dm/name"] is { } name ? $"/dev/mapper/{name}" : node.Path));
        }
    }

    // struct btrfs_ioctl_vol_args: a descriptor, which is not used here, and a path.
    private static byte[] Arguments(string path)
    {
        var arguments = new byte[4096];
        Encoding.UTF8.GetBytes(path, arguments.AsSpan(sizeof(long)));
        return arguments;
    }
}
