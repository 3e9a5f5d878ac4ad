namespace Kickstart.Planner;

/// <summary>What the storage of any file may need.</summary>
internal static class StorageNeeds
{
    public static Requirements Everything { get; } = new(
        [
            "btrfs", "cryptsetup", "e2fsck", "fsck.f2fs", "lvm", "mdadm", "mkdir", "mkfs.btrfs", "mkfs.ext2", "mkfs.ext3", "mkfs.ext4",
            "mkfs.f2fs", "mkfs.vfat", "mkfs.xfs", "mkswap", "partx", "resize.f2fs", "resize2fs", "sfdisk", "sgdisk", "udevadm",
            "xfs_growfs", "zfs", "zpool",
        ],
        [
            "adiantum", "algif_skcipher", "btrfs", "cbc", "chacha_generic", "crypto-aes", "crypto-crc32", "crypto-crc32c", "dm_crypt",
            "dm_mod", "dm_thin_pool", "ecb", "essiv", "ext4", "f2fs", "md_mod", "nhpoly1305", "nls_ascii", "nls_cp437", "nls_utf8",
            "raid0", "raid1", "raid10", "raid456", "serpent_generic", "twofish_generic", "vfat", "xfs", "xts", "zfs",
        ]);
}
