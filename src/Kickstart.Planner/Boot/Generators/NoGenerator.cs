namespace Kickstart.Planner.Boot.Generators;

/// <summary>An image that cannot build an initramfs. The one it brings must take dracut's arguments, as ours does.</summary>
internal sealed class NoGenerator : Generator
{
    public override string? Name => null;

    public override string? InitrdFor(BootInputs job, Kernel kernel) => null;

    public override IEnumerable<Obstacle> Lacks(BootInputs job)
    {
        var generator = job.Facts.IsDebian ? "initramfs-tools" : "dracut";
        if (job.DefaultKernel.Initrd is null)
        {
            return OnlyPartition(job) is not null ? [] : [Obstacle.Lacking(
                "it has neither an initramfs nor a generator, and a kernel alone finds a root only on a plain partition", generator)];
        }

        return job.Features.Where(feature => job.InitramfsOf(job.DefaultKernel) is { IsWhole: true } held && !feature.IsIn(held))
            .Select(feature => Obstacle.Lacking(
                $"its initramfs has no {feature.Program} (from {feature.Package}) for a root on {feature.Name}, and nothing to rebuild it",
                generator));
    }

    public override IEnumerable<string> InitPaths(BootInputs job) =>
        job.Kernels.Any(kernel => kernel.Initrd is not null) ? new Dracut().InitPaths(job) : base.InitPaths(job);

    // A kernel alone knows partitions' UUIDs, but not file systems'.
    public override IEnumerable<string> RootArguments(BootInputs job) =>
        job.DefaultKernel.Initrd is null && OnlyPartition(job) is { } partition
        ? [$"root=PARTUUID={partition.OwnUuid}", "rootwait", "ro"]
        : base.RootArguments(job);

    public override IEnumerable<string> Arguments(BootInputs job) =>
        KernelArguments.DracutStyle(job.Layout).Concat(job.Features.Select(each => each.ReadyMadeArgument?.Invoke(job)).OfType<string>());

    public override IEnumerable<PlanAction> Configure(BootInputs job) => [];

    public override RunTool? Build(BootInputs job, Kernel kernel) => null;

    private static Device? OnlyPartition(BootInputs job) =>
        job.Features.IsEmpty
            ? job.Layout.Beneath(job.Layout.Root!, DeviceKind.Partition).FirstOrDefault(partition => partition.OwnUuid is not null)
            : null;
}
