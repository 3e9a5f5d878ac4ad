namespace Kickstart.Planner;

/// <summary>Arch's generator. Its initramfs is cut to the machine that builds it, so it is always rebuilt.</summary>
internal sealed class Mkinitcpio : Generator
{
    private const string Settings = "/etc/mkinitcpio.conf";

    public override string InitrdFor(BootJob job, Kernel kernel) => $"/boot/initramfs-{kernel.Name}.img";

    public override Obstacle? Lack(BootJob job) => !UsesSystemd(job) && Containers(job).Count > 1
        ? new("mkinitcpio's encrypt hook unlocks one container, and this root needs several", "encrypt above the mirror, or use dracut")
        : FirstMissing(Hooks(job).Where(hook => !HasHook(job, hook)).Select(hook => $"the mkinitcpio hook '{hook}'"));

    public override IEnumerable<string> Arguments(BootJob job) => Containers(job).Select(container => UsesSystemd(job)
        ? $"rd.luks.name={container.OwnUuid}={container.Name}"
        : $"cryptdevice=UUID={container.OwnUuid}:{container.Name}");

    public override IEnumerable<PlanAction> Configure(BootJob job)
    {
        string[] optional = [UsesSystemd(job) ? "sd-vconsole" : "keymap", "microcode"];
        var hooks = $"HOOKS=({string.Join(' ', Hooks(job, optional.Where(hook => HasHook(job, hook))))})\n";
        yield return job.Facts.Has($"{Settings}.d")
            ? BootJob.Write($"{Settings}.d/90-kickstart.conf", hooks)
            : BootJob.Write(Settings, $"{job.Facts.Read(Settings)}\n{hooks}");
    }

    public override RunTool Build(BootJob job, Kernel kernel) => Building(kernel, "mkinitcpio",
    [
        "--kernel", kernel.Version, "--generate", kernel.Initrd ?? InitrdFor(job, kernel),
        .. job.Options.Mode == RunMode.DiskImage ? ["--skiphooks", "autodetect"] : Array.Empty<string>(),
    ]);

    // The zfs hook works only in the busybox kind.
    private static bool UsesSystemd(BootJob job) => !job.Early.Zfs && HasHook(job, "systemd");

    private static bool HasHook(BootJob job, string hook) =>
        job.Facts.Has($"/usr/lib/initcpio/install/{hook}") || job.Facts.Has($"/etc/initcpio/install/{hook}");

    private static List<Device> Containers(BootJob job) => [.. job.Layout.Early.Where(device => device.Kind == DeviceKind.Luks)];

    private static IEnumerable<string> Hooks(BootJob job, IEnumerable<string>? optional = null)
    {
        var systemd = UsesSystemd(job);
        string?[] hooks =
        [
            "base", systemd ? "systemd" : "udev", "keyboard", "autodetect", "modconf", .. optional ?? [], "block",
            .. job.Early.Choose("mdadm_udev", systemd ? "sd-encrypt" : "encrypt", "lvm2", "zfs", null),
            !systemd && job.Layout.Resume is not null ? "resume" : null,
            !systemd && job.Layout.At("/usr") is not null ? "usr" : null,
            "filesystems", job.Early.Zfs ? null : "fsck",
        ];
        return hooks.OfType<string>();
    }
}
