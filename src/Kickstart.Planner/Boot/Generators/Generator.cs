namespace Kickstart.Planner.Boot.Generators;

/// <summary>The program with which an image builds its initramfs.</summary>
internal abstract class Generator
{
    public static Generator In(ImageFacts facts) =>
        facts.Program("mkinitramfs") is not null ? new InitramfsTools()
        : facts.Program("make-initrd") is not null ? new MakeInitrd()
        : facts.Program("mkinitcpio") is not null ? new Mkinitcpio()
        : facts.Program("dracut") is not null ? new Dracut()
        : new NoGenerator();

    /// <summary>Where it puts the initramfs of a kernel that has none yet.</summary>
    public abstract string? InitrdFor(BootInputs job, Kernel kernel);

    /// <summary>What the image lacks to start this layout.</summary>
    public virtual Obstacle? Lack(BootInputs job) =>
        FirstMissing(job.Features.Select(feature => feature.Program).Where(tool => job.Facts.Program(tool) is null));

    /// <summary>Where its initramfs looks for init when there is no <c>init=</c>. A shell, the last resort, does not count.</summary>
    public virtual IEnumerable<string> InitPaths(BootInputs job) => ["/sbin/init", "/etc/init", "/bin/init"];

    public virtual IEnumerable<string> RootArguments(BootInputs job) => KernelArguments.Root(job.Layout);

    /// <summary>The kernel arguments that its initramfs needs to find the root.</summary>
    public virtual IEnumerable<string> Arguments(BootInputs job) => [];

    /// <summary>Settings that last, so that the system's own rebuilds come out right too.</summary>
    public abstract IEnumerable<PlanAction> Configure(BootInputs job);

    /// <summary>Builds the initramfs of a kernel as the image has it, unless the one that is there will do.</summary>
    public abstract RunTool? Build(BootInputs job, Kernel kernel);

    protected static Obstacle? FirstMissing(IEnumerable<string> missing) => missing.FirstOrDefault() is { } name
        ? new($"the image's initramfs needs {name} to reach this root, and the image lacks it", $"add {name} to the image")
        : null;

    protected static RunTool Building(Kernel kernel, string tool, params IEnumerable<string> arguments) =>
        BootInputs.InTarget($"Build the initramfs for {kernel.Version} with {tool}", tool, arguments);
}
