namespace Kickstart.Planner;

/// <summary>Debian's and Ubuntu's generator. By default its initramfs holds most drivers and every installed hook.</summary>
internal sealed class InitramfsTools : Generator
{
    private const string Settings = "/etc/initramfs-tools";

    public override string InitrdFor(BootJob job, Kernel kernel) => $"/boot/initrd.img-{kernel.Version}";

    public override Obstacle? Lack(BootJob job) => FirstMissing(job.Early
        .Choose<(string Hook, string Package)>(
            ("mdadm", "mdadm"), ("cryptroot", "cryptsetup-initramfs"), ("lvm2", "lvm2"), ("zfs", "zfs-initramfs"), ("btrfs", "btrfs-progs"))
        .Where(need => !job.Facts.Has($"/usr/share/initramfs-tools/hooks/{need.Hook}")).Select(need => need.Package));

    public override IEnumerable<PlanAction> Configure(BootJob job)
    {
        yield return BootJob.Write(
            $"{Settings}/conf.d/resume", $"RESUME={(job.Layout.Resume is { } swap ? job.Layout.NameOf(swap) : "none")}\n");
        if (job.Early.Luks)
        {
            // Its hook cannot see through a ZFS pool to the containers under it.
            yield return BootJob.Write("/etc/crypttab", StorageTables.Crypttab(job.Layout, "initramfs")!);
        }
    }

    public override RunTool? Build(BootJob job, Kernel kernel) =>
        kernel.Initrd is null || job.Early.IsSpecific || IsForAnotherMachine(job.Facts)
        ? Building(kernel, "update-initramfs", kernel.Initrd is null ? "-c" : "-u", "-k", kernel.Version)
        : null;

    private static bool IsForAnotherMachine(ImageFacts facts)
    {
        var text = string.Join('\n', facts.List($"{Settings}/conf.d").Select(name => $"conf.d/{name}").Prepend("initramfs.conf")
            .Select(file => facts.Read($"{Settings}/{file}")));
        return ShellSettings.Get(text, "MODULES") == "dep" || ShellSettings.Get(text, "RESUME") is not (null or "" or "none" or "auto");
    }
}
