namespace Kickstart.Executor;

/// <summary>Which package has each program, on Debian and Ubuntu, and on Fedora where the name differs.</summary>
internal static class ToolPackages
{
    public static string? Of(string tool) => tool switch
    {
        "sgdisk" => "gdisk",
        "sfdisk" => "fdisk (util-linux on Fedora)",
        "blkdiscard" or "blkid" or "blockdev" or "mkswap" or "partx" or "swaplabel" or "unshare" or "wipefs" => "util-linux",
        "mount" or "losetup" or "swapoff" or "umount" => "mount (util-linux on Fedora)",
        "lvm" => "lvm2",
        "dmsetup" => "dmsetup (device-mapper on Fedora)",
        "thin_check" => "thin-provisioning-tools (device-mapper-persistent-data on Fedora)",
        "cryptsetup" or "efibootmgr" or "mdadm" or "tar" or "gzip" or "bzip2" or "zstd" or "lz4" => tool,
        "mke2fs" or "mkfs.ext2" or "mkfs.ext3" or "mkfs.ext4" or "e2fsck" or "resize2fs" or "tune2fs" or "dumpe2fs" => "e2fsprogs",
        "mkfs.xfs" or "xfs_growfs" => "xfsprogs",
        "mkfs.btrfs" or "btrfs" => "btrfs-progs",
        "mkfs.vfat" or "mkfs.fat" => "dosfstools",
        "mkfs.f2fs" or "resize.f2fs" or "fsck.f2fs" => "f2fs-tools",
        "zfs" or "zpool" => "zfsutils-linux (zfs on Fedora)",
        "udevadm" => "udev (systemd-udev on Fedora)",
        "kexec" => "kexec-tools",
        "modprobe" => "kmod",
        "bsdtar" => "libarchive-tools (bsdtar on Fedora)",
        "xz" => "xz-utils (xz on Fedora)",
        "chroot" or "dd" or "mkdir" => "coreutils",
        _ => null,
    };
}
