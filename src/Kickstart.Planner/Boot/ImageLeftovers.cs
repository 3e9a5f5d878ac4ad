namespace Kickstart.Planner.Boot;

/// <summary>Undoes what suits an image to a container, or to the disk that it came on.</summary>
internal static class ImageLeftovers
{
    private const string Units = "/etc/systemd/system";

    private static readonly string[] ContainerMarks = ["/.dockerenv", "/run/.containerenv"];
    private static readonly string[] PackageSettings = ["/etc/apt/apt.conf.d", "/etc/dpkg/dpkg.cfg.d"];

    /// <summary>Base images mask these. Without them a machine has no login, and its root stays read-only.</summary>
    private static readonly string[] MaskedInContainers =
    [
        "getty.target", "console-getty.service", "systemd-logind.service", "systemd-remount-fs.service", "dev-hugepages.mount",
        "sys-fs-fuse-connections.mount", "systemd-udevd.service", "systemd-udev-trigger.service", "systemd-random-seed.service",
    ];

    public static IEnumerable<PlanAction> Of(BootInputs job) => job.Plan.Os?.Origin switch
    {
        OsOrigin.Disk => OfDisk(job, job.Facts),
        OsOrigin.Container => OfContainer(job.Facts),
        _ => ContainerMarks.Any(job.Facts.Has) ? OfContainer(job.Facts) : [],
    };

    private static IEnumerable<PlanAction> OfContainer(ImageFacts facts)
    {
        string[] files =
        [
            .. ContainerMarks, "/usr/sbin/policy-rc.d",
            .. PackageSettings.SelectMany(folder =>
                facts.List(folder).Where(name => name.StartsWith("docker", StringComparison.Ordinal)).Select(name => $"{folder}/{name}")),
        ];
        var masks = MaskedInContainers.Select(unit => $"{Units}/{unit}").Where(path => facts.Resolve(path) == "/dev/null");

        // The engine mounts its own over it, so the image's is empty.
        PlanAction[] hosts = facts.Has("/etc") && !facts.HasContent("/etc/hosts")
            ? [BootInputs.Write("/etc/hosts", "127.0.0.1\tlocalhost\n::1\tlocalhost\n")]
            : [];
        return [.. files.Where(facts.Has).Concat(masks).Select(BootInputs.Remove), .. hosts];
    }

    private static IEnumerable<PlanAction> OfDisk(BootInputs job, ImageFacts facts)
    {
        // These name the old disk, or its root by UUID. Those of another system on a kept ESP stay.
        string[] settings = ["/boot/grub/device.map", "/boot/grub2/device.map", "/boot/grub/grubenv", "/boot/grub2/grubenv"];
        var menus = facts.List("/boot/efi/EFI").Select(vendor => $"/boot/efi/EFI/{vendor}/grub.cfg")
            .Where(menu => facts.IsFromImage(menu) ?? job.Layout.Esp is not { Formatted: false });
        foreach (var file in settings.Concat(menus).Where(facts.Has))
        {
            yield return BootInputs.Remove(file);
        }

        // A cloud image grows its root into the free space at its first boot. The layout is the file's now.
        if (facts.Has("/etc/cloud/cloud.cfg.d"))
        {
            yield return BootInputs.Write("/etc/cloud/cloud.cfg.d/99_zz-kickstart-disks.cfg", "growpart:\n  mode: 'off'\nresize_rootfs: false\n");
        }

        if (facts.Has("/usr/share/initramfs-tools/hooks/growroot"))
        {
            yield return BootInputs.Write("/etc/growroot-disabled", "");
        }

        if (facts.HasSystemd && facts.List("/etc/repart.d").Concat(facts.List("/usr/lib/repart.d")).Any())
        {
            yield return BootInputs.InTarget("Keep systemd-repart from changing the layout", "systemctl", "--root=/", "mask", "systemd-repart");
        }
    }
}
