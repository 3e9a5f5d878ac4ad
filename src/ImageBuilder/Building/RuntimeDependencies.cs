namespace Kickstart.Images;

/// <summary>What a storage tool or module uses without linking to it. Each is taken if it is found.</summary>
internal static class RuntimeDependencies
{
    // Nothing here watches volumes or keeps history, and a volume appears only when a plan or root= asks for it.
    private const string LvmSettings = """
        devices { use_devicesfile = 0 hints = "none" }
        global { event_activation = 0 use_lvmpolld = 0 }
        activation { monitoring = 0 }
        backup { backup = 0 archive = 0 }

        """;

    public static IEnumerable<string> ModulesOf(string module) => ModuleCatalog.Normalize(module) switch
    {
        "dm_crypt" => ["crypto-aes", "crypto-sha256", "crypto-sha512", "xts", "cbc", "ecb", "essiv", "algif_skcipher"],
        "dm_mod" => ["dm_snapshot"],
        _ => [],
    };

    public static void Add(string tool, ImageContents contents, ToolTrees tools, ProgramInstaller programs, ElfFile init)
    {
        foreach (var program in ProgramsOf(tool))
        {
            programs.TryAdd(program);
        }

        foreach (var file in FilesOf(tool, init).SelectMany(path => tools.Find(path) is { } one ? [one] : tools.FilesUnder(path)))
        {
            contents.Add(file.Path, ImageEntry.Copy(file.HostPath, ImageEntry.Readable));
        }

        if (tool == "lvm")
        {
            contents.Add("/etc/lvm/lvm.conf", ImageEntry.Text(LvmSettings));
        }
    }

    private static string[] ProgramsOf(string tool) => tool switch
    {
        "lvm" =>
        [
            "dmsetup", "lvchange", "lvcreate", "lvdisplay", "lvextend", "lvremove", "lvs", "pvcreate", "pvdisplay", "pvremove", "pvs",
            "vgchange", "vgcreate", "vgdisplay", "vgremove", "vgs", "vgscan",
        ],
        "cryptsetup" => ["dmsetup"],
        "e2fsck" => ["fsck.ext2", "fsck.ext3", "fsck.ext4", "tune2fs", "e2label", "dumpe2fs"],
        "zfs" => ["mount.zfs"],
        "gzip" => ["gunzip", "zcat"],
        _ => [],
    };

    private static IEnumerable<string> FilesOf(string tool, ElfFile init) => tool switch
    {
        "mkfs.ext2" or "mkfs.ext3" or "mkfs.ext4" => ["/etc/mke2fs.conf"],
        "mkfs.xfs" => ["/usr/share/xfsprogs/mkfs"],
        "zpool" => ["/usr/share/zfs/compatibility.d"],
        // It converts labels to code page 850.
        "mkfs.vfat" =>
            init.SystemFolders.SelectMany<string, string>(folder => [$"{folder}/gconv/IBM850.so", $"{folder}/gconv/gconv-modules.cache"]),
        _ => [],
    };
}
