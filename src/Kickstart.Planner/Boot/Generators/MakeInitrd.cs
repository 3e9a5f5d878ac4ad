namespace Kickstart.Planner.Boot.Generators;

/// <summary>ALT's generator. It works out what it needs from the mounted root, so it is always run.</summary>
internal sealed class MakeInitrd : Generator
{
    private const string Settings = "/etc/initrd.mk";

    public override string Name => "make-initrd";

    public override string InitrdFor(BootInputs job, Kernel kernel) => $"/boot/initrd-{kernel.Version}.img";

    public override IEnumerable<PlanAction> Configure(BootInputs job) =>
        string.Join(' ', job.Features.Select(feature => feature.MakeInitrdFeature)) is [_, ..] features
            ? [BootInputs.Write(Settings, $"{job.Facts.Read(Settings) ?? "AUTODETECT = all\n"}\nFEATURES += {features}\n")]
            : [];

    public override RunTool Build(BootInputs job, Kernel kernel) => Building(kernel, "make-initrd", "-k", kernel.Version);
}
