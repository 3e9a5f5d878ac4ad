namespace Kickstart.Linux.Syscalls;

/// <summary>Mounts a file system from a block device.</summary>
internal static class BlockMount
{
    private static readonly Lock RegistryTurn = new();

    /// <summary>As <see cref="Libc.Mount"/>. A mount that is refused for a member that is gone is tried again.</summary>
    public static int Mount(string device, string folder, string type, nuint flags, string? data)
    {
        if (StorageTechnologies.Signing(type) is not ISpanningFileSystem registry)
        {
            return Libc.Mount(device, folder, type, flags, data);
        }

        lock (RegistryTurn)
        {
            var result = Libc.Mount(device, folder, type, flags, data);

            // EEXIST: the kernel knows the member by another device number. ENOENT: by a path that is gone.
            if (result == 0 || Libc.Errno is not (Libc.EEXIST or Libc.ENOENT))
            {
                return result;
            }

            Refresh(registry);
            return Libc.Mount(device, folder, type, flags, data);
        }
    }

    private static void Refresh(ISpanningFileSystem registry)
    {
        using var control = Libc.OpenHandle(registry.ControlDevice, Libc.O_RDWR);
        var present = SystemFiles.Names("/sys/class/block").Select(name => new BlockNode(name))
            .Where(node => node.Size > 0 && node["dm/suspended"] != "1")
            .Select(node => node["dm/name"] is { } name ? $"/dev/mapper/{name}" : node.Path);
        foreach (var (request, argument) in registry.RefreshRequests(present))
        {
            _ = Libc.Ioctl(control.Descriptor(), request, argument);
        }
    }
}
