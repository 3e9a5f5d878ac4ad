namespace Kickstart.Planner.Boot.Loaders;

/// <summary>systemd-boot, laid out as bootctl and kernel-install would, so that they can keep it up to date.</summary>
internal sealed class SystemdBoot(BootInputs job) : Loader(job)
{
    public override LoaderKind Kind => LoaderKind.SystemdBoot;

    public override bool IsInImage => IsIn(Facts, Job.IsArm);

    protected override string Package => Facts.IsLike("fedora") ? "systemd-boot-unsigned" : "systemd-boot";

    private string Packaged => PackagedFor(Job.IsArm);

    private string Installed => $"/EFI/systemd/systemd-boot{Job.EfiArch}.efi";

    private string Esp => Job.Layout.Esp!.MountPoint!;

    private bool KernelsAreOnEsp => Esp == "/boot";

    public static bool IsIn(ImageFacts facts, bool arm) =>
        facts.HasContent(PackagedFor(arm)) || facts.HasContent($"{PackagedFor(arm)}.signed");

    public override IEnumerable<PlanAction> Install() =>
    [
        KernelInstallArguments(),
        BootInputs.Write("/etc/kernel/entry-token", $"{Job.SystemId}\n"),
        BootInputs.Write($"{Esp}/loader/entries.srel", "type1\n"),
        BootInputs.Write($"{Esp}/loader/loader.conf",
            $"timeout {(Job.Timeout < 0 ? "menu-force" : Job.Timeout)}\n" +
            $"default {Job.SystemId}-{(Job.NamedKernel is { } named ? $"{named.Name}.conf" : "*")}\n" +
            (Job.Command?.Password is null ? "" : "editor no\n")),
        .. RemoveImageEntries($"{Esp}/loader/entries"),
        // A kept ESP may have a loader already, which would start an entry at once. Finish writes those that are missing.
        .. Job.Kernels.Select<Kernel, PlanAction>(
            kernel => Job.Layout.Esp!.Formatted ? WriteEntry(kernel) : BootInputs.Remove(EntryPath(kernel))),
        .. Uefi.Register(Job, Installed),
    ];

    // The kernels are copied only now, because %post may have changed them, and the loader last, because then the disk boots.
    public override IEnumerable<PlanAction> Finish()
    {
        var program = Facts.HasContent($"{Packaged}.signed") ? $"{Packaged}.signed" : Packaged;
        var files = Job.Found.SelectMany(kernel => new[] { kernel.Path, kernel.Initrd }.OfType<string>().Select(file => (kernel, file)));
        return
        [
            .. KernelsAreOnEsp ? [] : files.Select(pair => BootInputs.Copy(pair.file, Esp + OnEsp(pair.kernel, pair.file))),
            .. Job.Found.Where(kernel => !Facts.Has(EntryPath(kernel))).Select(WriteEntry),
            .. new[] { Esp + Installed, Uefi.FallbackPath(Job) }.OfType<string>().Select(path => BootInputs.Copy(program, path)),
            .. Uefi.MirrorEsps(Job),
        ];
    }

    private static string PackagedFor(bool arm) => $"/usr/lib/systemd/boot/efi/systemd-boot{Uefi.Arch(arm)}.efi";

    private string EntryPath(Kernel kernel) => $"{Esp}/loader/entries/{Job.SystemId}-{kernel.Name}.conf";

    private WriteFile WriteEntry(Kernel kernel) => BootInputs.Write(
        EntryPath(kernel), Entry(kernel, OnEsp(kernel, kernel.Path), kernel.Initrd is { } initrd ? OnEsp(kernel, initrd) : null));

    private string OnEsp(Kernel kernel, string file) => KernelsAreOnEsp
        ? Job.LoaderPath(file)
        : $"/{Job.SystemId}/{kernel.Name}/{(file == kernel.Path ? "linux" : Path.GetFileName(file))}";
}
