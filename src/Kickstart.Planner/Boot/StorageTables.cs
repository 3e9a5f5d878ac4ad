using Kickstart.Parser;

namespace Kickstart.Planner;

/// <summary>fstab, crypttab and mdadm.conf.</summary>
internal static class StorageTables
{
    public const string MdadmConfPath = "/etc/mdadm.conf";

    public static string Fstab(SystemLayout layout)
    {
        // The initramfs mounts a ZFS root by the kernel's arguments, and a line for it would pin one boot environment.
        var mounts = layout.Mounted.Where(device => !(SystemLayout.IsZfs(device) && device.MountPoint == "/")).Select(device => Line(
            layout.NameOf(device), device.MountPoint!, SystemLayout.FsTypeOf(device), Options(layout, device), "0", Pass(device)));
        var swaps = layout.Swaps.Select(device => Line(layout.NameOf(device), "none", "swap", device.MountOptions ?? "defaults", "0", "0"));
        return "# <device> <mount point> <type> <options> <dump> <pass>\n" + string.Concat(mounts.Concat(swaps));
    }

    /// <summary>Null when nothing is encrypted. <paramref name="earlyOption"/> marks what the initramfs must unlock.</summary>
    public static string? Crypttab(SystemLayout layout, string? earlyOption = null)
    {
        var early = layout.Early;
        var lines = layout.InUse.Where(device => device.Kind == DeviceKind.Luks).Select(device => Line(
            device.Name,
            device.OwnUuid is { } uuid ? $"UUID={uuid}" : layout.NameOf(layout.Parents(device).First()),
            "none",
            earlyOption is not null && early.Contains(device) ? $"luks,{earlyOption}" : "luks")).ToList();
        return lines.Count == 0 ? null : "# <name> <device> <key file> <options>\n" + string.Concat(lines);
    }

    /// <summary>Null when there is no array.</summary>
    public static string? MdadmConf(SystemLayout layout)
    {
        var lines = layout.Arrays.Select(array => $"ARRAY {NodeWord(array)}UUID={SystemLayout.MdUuid(array)}\n").ToList();
        return lines.Count == 0 ? null : "MAILADDR root\n" + string.Concat(lines);
    }

    /// <summary>The options that the file gave, with the subvolume that a btrfs mount needs.</summary>
    public static IEnumerable<string> MountOptions(Device device)
    {
        var given = (device.MountOptions ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries).Where(option => option != "defaults");
        return device.Kind == DeviceKind.Subvolume && !given.Any(option => option.StartsWith("subvol=", StringComparison.Ordinal))
            ? given.Prepend($"subvol={device.Name}")
            : given;
    }

    // A kept array may be called anything, and mdadm.conf has no escapes. Without a node, mdadm takes the name from the array itself.
    private static string NodeWord(Device array) =>
        (array.Path ?? $"/dev/md/{array.Name}") is var node && node.IsMadeOf("/._-") ? node + " " : "";

    private static string Options(SystemLayout layout, Device device)
    {
        var options = MountOptions(device).ToList();
        if (SystemLayout.IsZfs(device))
        {
            // Left to zfs-mount.service alone, /var would be mounted after services have written under it.
            options.AddRange(device.LegacyMount ? [] : ["zfsutil"]);
            options.AddRange(["x-systemd.after=zfs-import.target", "x-systemd.before=zfs-mount.service"]);
        }

        if (device == layout.Esp && device.MountOptions is null)
        {
            options.Add("umask=0077");
        }

        if (device == layout.Esp && layout.SpareEsps.Any() && !options.Contains("nofail"))
        {
            // The machine must also come up from the other disk alone.
            options.Add("nofail");
        }

        return options.Count == 0 ? "defaults" : string.Join(',', options);
    }

    private static string Pass(Device device) =>
        SystemLayout.FsTypeOf(device) is "ext2" or "ext3" or "ext4" or "f2fs" or "vfat" ? (device.MountPoint == "/" ? "1" : "2") : "0";

    private static string Line(params string[] fields) => string.Join(' ', fields.Select(Escape)) + "\n";

    private static string Escape(string field) => string.Concat(field.Select(letter =>
        letter is <= ' ' or '\\' ? $"\\{Convert.ToString(letter, 8).PadLeft(3, '0')}" : $"{letter}"));
}
