namespace Kickstart.Planner.Boot.Generators;

/// <summary>An image that cannot build an initramfs. The one it brings must take dracut's arguments, as ours does.</summary>
internal sealed class NoGenerator : Generator
{
    public override string? InitrdFor(BootInputs job, Kernel kernel) => null;

    public override Obstacle? Lack(BootInputs job) => job.DefaultKernel.Initrd is null && OnlyPartition(job) is null
        ? new("the image has neither an initramfs nor a generator, and a kernel alone finds a root only on a plain partition",
            "add a generator to the image, or an initramfs from 'kickstart image build'")
        : null;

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
