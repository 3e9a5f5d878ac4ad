namespace Kickstart.Planner.Boot.Generators;

/// <summary>Debian's and Ubuntu's generator. By default its initramfs holds most drivers and every installed hook.</summary>
internal sealed class InitramfsTools : Generator
{
    private const string Settings = "/etc/initramfs-tools";

    public override string InitrdFor(BootInputs job, Kernel kernel) => $"/boot/initrd.img-{kernel.Version}";

    public override Obstacle? Lack(BootInputs job) => FirstMissing(job.Features.Select(feature => feature.InitramfsTools)
        .Where(need => !job.Facts.Has($"/usr/share/initramfs-tools/hooks/{need.Hook}")).Select(need => need.Package));

    public override IEnumerable<PlanAction> Configure(BootInputs job) =>
    [
        BootInputs.Write($"{Settings}/conf.d/resume", $"RESUME={(job.Layout.Resume is { } swap ? job.Layout.NameOf(swap) : "none")}\n"),
        .. job.Features.Select(feature => feature.InitramfsToolsFile?.Invoke(job.Layout)).OfType<PlanAction>(),
    ];

    public override RunTool? Build(BootInputs job, Kernel kernel) =>
        kernel.Initrd is null || job.Layout.NeedsOwnInitramfs || IsForAnotherMachine(job.Facts)
        ? Building(kernel, "update-initramfs", kernel.Initrd is null || RefusesUpdates(job.Facts) ? "-c" : "-u", "-k", kernel.Version)
        : null;

    // Then -u does nothing, and succeeds.
    private static bool RefusesUpdates(ImageFacts facts) =>
        ShellSettings.Get(facts.Read($"{Settings}/update-initramfs.conf") ?? "", "update_initramfs") == "no";

    private static bool IsForAnotherMachine(ImageFacts facts)
    {
        var text = string.Join('\n', facts.List($"{Settings}/conf.d").Select(name => $"conf.d/{name}").Prepend("initramfs.conf")
            .Select(file => facts.Read($"{Settings}/{file}")));
        return ShellSettings.Get(text, "MODULES") == "dep" || ShellSettings.Get(text, "RESUME") is not (null or "" or "none" or "auto");
    }
}
