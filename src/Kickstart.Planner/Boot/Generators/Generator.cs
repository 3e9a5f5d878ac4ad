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

    /// <summary>Null for an image without one.</summary>
    public abstract string? Name { get; }

    /// <summary>Where it puts the initramfs of a kernel that has none yet.</summary>
    public abstract string? InitrdFor(BootInputs job, Kernel kernel);

    /// <summary>The package that the image lacks to build an initramfs with this feature, or null.</summary>
    public virtual string? MissingPackage(ImageFacts facts, InitramfsFeature feature) =>
        facts.Program(feature.Program) is null ? feature.Package : null;

    /// <summary>What the image lacks to start this layout's root.</summary>
    public virtual IEnumerable<Obstacle> Lacks(BootInputs job) =>
        from feature in job.Features
        let package = MissingPackage(job.Facts, feature)
        where package is not null && !job.Found.All(kernel => Build(job, kernel) is null)
        select Obstacle.Lacking($"its initramfs needs {package} to reach a root on {feature.Name}", package);

    /// <summary>Where its initramfs looks for init when there is no <c>init=</c>. A shell, the last resort, does not count.</summary>
    public virtual IEnumerable<string> InitPaths(BootInputs job) => ["/sbin/init", "/etc/init", "/bin/init"];

    public virtual IEnumerable<string> RootArguments(BootInputs job) => KernelArguments.Root(job.Layout);

    /// <summary>The kernel arguments that its initramfs needs to find the root.</summary>
    public virtual IEnumerable<string> Arguments(BootInputs job) => [];

    /// <summary>Settings that last, so that the system's own rebuilds come out right too.</summary>
    public abstract IEnumerable<PlanAction> Configure(BootInputs job);

    /// <summary>Builds the initramfs of a kernel as the image has it, unless the one that is there will do.</summary>
    public abstract RunTool? Build(BootInputs job, Kernel kernel);

    /// <summary>Whether the initramfs that a kernel has is seen to hold the drivers and the tools for this machine and layout.</summary>
    protected static bool Suits(BootInputs job, Kernel kernel) =>
        kernel.Initrd is not null && !job.Layout.NeedsOwnInitramfs && !job.KeepsBoot
        && job.Features.All(feature => feature.IsIn(job.InitramfsOf(kernel)))
        && job.ModulesOf(kernel).Early.All(module => job.InitramfsOf(kernel).Modules.Contains(module.Name));

    /// <summary>The modules that the initramfs of the default kernel needs, and that this kernel has.</summary>
    protected static IEnumerable<NeededModule> EarlyModules(BootInputs job) =>
        job.ModulesOf(job.DefaultKernel).Early.Where(module => job.ModulesOf(job.DefaultKernel).List.IsLoadable(module.Name));

    protected static RunTool Building(Kernel kernel, string tool, params IEnumerable<string> arguments) =>
        BootInputs.InTarget($"Build the initramfs for {kernel.Version} with {tool}", tool, arguments);
}
