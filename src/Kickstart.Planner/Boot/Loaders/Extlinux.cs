namespace Kickstart.Planner.Boot.Loaders;

/// <summary>extlinux: a loader in the boot partition, which a plain MBR finds by its flag.</summary>
internal sealed class Extlinux(BootInputs job) : Loader(job)
{
    private const string Folder = "/boot/extlinux";
    private const string Config = $"{Folder}/extlinux.conf";

    // Debian has nothing that keeps this menu up to date. On Red Hat, grubby does.
    private const string KernelHook = """
        #!/bin/sh
        # Lists the installed kernels in extlinux.conf, newest first. The lines above the first LABEL stay.
        set -e
        config=/boot/extlinux/extlinux.conf
        [ -e "$config" ] || exit 0
        {
            sed '/^LABEL /,$d' "$config"
            label=linux
            for version in $(linux-version list | linux-version sort --reverse); do
                for name in $label "$version"; do
                    printf 'LABEL %s\n  LINUX ../vmlinuz-%s\n  INITRD ../initrd.img-%s\n' "$name" "$version" "$version"
                done
                label=
            done
        } >"$config.new"
        mv "$config.new" "$config"

        """;

    private static readonly string[] HookPaths = ["/etc/kernel/postinst.d/zz-extlinux", "/etc/kernel/postrm.d/zz-extlinux"];

    private static readonly string[] MbrFolders =
        ["/usr/lib/syslinux/mbr", "/usr/lib/EXTLINUX", "/usr/share/syslinux", "/usr/lib/syslinux/bios", "/usr/lib/syslinux"];

    public override LoaderKind Kind => LoaderKind.Extlinux;

    public override bool IsInImage => Facts.Program("extlinux") is not null && (!Job.Boot.WritesMbr || Partitions.All(HasMbrFor));

    protected override string Package => Facts.IsDebian ? "extlinux" : "syslinux-extlinux";

    private IEnumerable<Device> Partitions => Job.Layout.Beneath(Job.Boot.Boot, DeviceKind.Partition);

    public override IEnumerable<PlanAction> Install() =>
    [
        BootInputs.Write(Config, Menu()),
        .. Facts.Program("linux-version") is null ? [] : HookPaths.Select(path => BootInputs.WriteProgram(path, KernelHook)),
    ];

    // The boot sectors come last, because then the disk boots.
    public override IEnumerable<PlanAction> Finish()
    {
        yield return BootInputs.InTarget("Install extlinux", "extlinux",
            Job.Layout.SupportFor(Job.Boot.Boot).MembersReadAsPlain ? ["--install", "--raid", Folder] : ["--install", Folder]);
        foreach (var partition in Job.Boot.WritesMbr ? Partitions : [])
        {
            var disk = Job.Layout.Parents(partition).First();
            string[] flag = disk.Table == TableKind.Gpt
                ? ["--part-attrs", disk.Path!, $"{partition.Number}", "LegacyBIOSBootable"]
                : ["--activate", disk.Path!, $"{partition.Number}"];
            yield return new RunTool("sfdisk", ["--no-reread", "--no-tell-kernel", .. flag])
            {
                Summary = $"Mark {partition.Name} bootable",
                Writes = [disk.Id],
            };
            var code = Job.Options.TargetRoot + Facts.Resolve(MbrFor(disk)!);
            yield return new RunTool("dd", [$"if={code}", $"of={disk.Path}", "bs=440", "count=1", "conv=notrunc,fsync"])
            {
                Summary = $"Write the boot code of {disk.Name}",
                Writes = [disk.Id],
            };
        }
    }

    private bool HasMbrFor(Device partition) => MbrFor(Job.Layout.Parents(partition).First()) is not null;

    private string? MbrFor(Device disk) =>
        MbrFolders.Select(folder => $"{folder}/{(disk.Table == TableKind.Gpt ? "gptmbr" : "mbr")}.bin").FirstOrDefault(Facts.HasContent);

    private string Menu()
    {
        // Its own 0 means that it waits for ever, which a file writes as -1.
        var asks = Job.Timeout != 0 && Job.Command?.Password is null;
        string?[] lines =
        [
            KernelArguments.SerialPort(Job.Arguments) is var (unit, speed) ? $"SERIAL {unit} {speed}" : null,
            $"DEFAULT {Job.NamedKernel?.Name ?? "linux"}",
            asks ? $"PROMPT 1\nTIMEOUT {Math.Max(0, Job.Timeout) * 10L}" : "PROMPT 0",
            Job.Command?.Password is null ? null : "NOESCAPE 1\nALLOWOPTIONS 0",
            $"APPEND {KernelArguments.Join(Job.Arguments)}",
            Label("linux", Job.Kernels[0]),
            .. Job.Kernels.Where(kernel => kernel.Name != "linux").Select(kernel => Label(kernel.Name, kernel)),
        ];
        return string.Join('\n', lines.OfType<string>()) + "\n";
    }

    private string Label(string name, Kernel kernel) =>
        $"LABEL {name}\n  LINUX {Job.LoaderPath(kernel.Path)}" +
            (kernel.Initrd is null ? "" : $"\n  INITRD {Job.LoaderPath(kernel.Initrd)}");
}
