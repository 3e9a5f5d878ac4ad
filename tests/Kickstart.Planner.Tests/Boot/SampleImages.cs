namespace Kickstart.Planner.Tests.Boot;

/// <summary>The files by which the second plan tells one kind of image from another.</summary>
internal static class SampleImages
{
    private const string Held = "lvm ext4 xfs dm_mod";

    private static readonly string[] StorageTools =
        ["/usr/sbin/mdadm", "/usr/sbin/cryptsetup", "/usr/sbin/lvm", "/usr/sbin/zpool", "/usr/bin/btrfs"];

    public static Dictionary<string, string> Named(string name) => name switch
    {
        "tiny" => Files(
            ("tiny", "Tiny OS"),
            "/boot/vmlinuz-6.1", "/boot/initrd.img-6.1", "/usr/sbin/grub-install", "/usr/lib/grub/i386-pc/kernel.img",
            "/usr/lib/grub/x86_64-efi/kernel.img", "/usr/lib/systemd/boot/efi/systemd-bootx64.efi", "/usr/bin/extlinux",
            "/usr/lib/syslinux/mbr/mbr.bin", "/usr/lib/syslinux/mbr/gptmbr.bin")
            .With("/boot/initrd.img-6.1", "mdadm cryptsetup lvm zpool btrfs"),
        "debian" => Files(
            ("debian", "Debian GNU/Linux"),
            "/boot/vmlinuz-6.1.0-9-amd64", "/boot/initrd.img-6.1.0-9-amd64", "/boot/vmlinuz-6.1.0-10-amd64",
            "/boot/initrd.img-6.1.0-10-amd64",
            "/usr/sbin/mkinitramfs", "/usr/share/initramfs-tools/hooks/mdadm", "/usr/share/initramfs-tools/hooks/cryptroot",
            "/usr/share/initramfs-tools/hooks/lvm2", "/usr/share/initramfs-tools/hooks/zfs", "/etc/mdadm/mdadm.conf",
            "/usr/sbin/grub-install", "/usr/sbin/grub-mkconfig", "/etc/grub.d/10_linux", "/etc/default/grub.d/init-select.cfg",
            "/usr/lib/grub/i386-pc/kernel.img", "/usr/lib/grub/x86_64-efi/kernel.img", "/usr/lib/shim/shimx64.efi.signed",
            "/usr/lib/grub/x86_64-efi-signed/grubx64.efi.signed", "/var/lib/dpkg/info/grub-pc.list",
            "/usr/lib/systemd/boot/efi/systemd-bootx64.efi")
            .Concat(StorageTools.Select(tool => KeyValuePair.Create(tool, ""))).ToDictionary()
            .With("/boot/initrd.img-6.1.0-9-amd64", Held).With("/boot/initrd.img-6.1.0-10-amd64", Held),
        "redhat" => Files(
            ("rocky", "Rocky Linux"),
            [
                .. StorageTools, "/boot/vmlinuz-5.14.0-1.el9", "/boot/initramfs-5.14.0-1.el9.img", "/boot/vmlinuz-0-rescue-abc",
                "/usr/bin/dracut", .. "90mdraid 90crypt 90lvm 90btrfs".Split(' ').Select(name => $"/usr/lib/dracut/modules.d/{name}/setup"),
                "/usr/sbin/grub2-install", "/usr/sbin/grub2-mkconfig", "/etc/grub.d/10_linux", "/usr/lib/grub/i386-pc/kernel.img",
                "/boot/efi/EFI/rocky/grubx64.efi", "/boot/efi/EFI/rocky/shimx64.efi", "/boot/loader/entries/abc-5.14.0-1.el9.conf",
            ])
            .With("/etc/default/grub",
                "GRUB_TIMEOUT=1\nGRUB_CMDLINE_LINUX=\"crashkernel=auto rd.lvm.lv=old/root\"\nGRUB_ENABLE_BLSCFG=true\n"),
        "arch" => Files(
            ("arch", "Arch Linux"),
            [
                "/usr/lib/modules/6.9.1-arch1/vmlinuz", "/usr/bin/mkinitcpio", "/etc/mkinitcpio.conf.d/README",
                "/usr/lib/systemd/boot/efi/systemd-bootx64.efi", .. StorageTools,
                .. "base udev systemd keyboard autodetect modconf block mdadm_udev sd-encrypt lvm2 filesystems fsck sd-vconsole".Split(' ')
                    .Select(hook => $"/usr/lib/initcpio/install/{hook}"),
            ])
            .With("/usr/lib/modules/6.9.1-arch1/pkgbase", "linux\n"),
        "alt" => Files(
            ("altlinux", "ALT Server"),
            [
                .. StorageTools, "/boot/vmlinuz-6.1.1-alt1", "/usr/sbin/make-initrd", "/usr/sbin/grub-install", "/usr/sbin/grub-mkconfig",
                "/etc/grub.d/10_linux", "/usr/lib/grub/i386-pc/kernel.img",
            ]),
        _ => throw new ArgumentException(name),
    };

    public static Dictionary<string, string> With(this Dictionary<string, string> files, string path, string text = "") =>
        new(files) { [path] = text };

    public static Dictionary<string, string> Without(this Dictionary<string, string> files, string part) =>
        files.Where(file => !file.Key.Contains(part, StringComparison.Ordinal)).ToDictionary();

    private static Dictionary<string, string> Files((string Id, string Name) system, params string[] paths) =>
        paths.Append("/sbin/init").ToDictionary(path => path, _ => "")
            .With("/etc/os-release", $"ID={system.Id}\nNAME=\"{system.Name}\"\n");
}
