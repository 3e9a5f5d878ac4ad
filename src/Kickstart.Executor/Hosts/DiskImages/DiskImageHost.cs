namespace Kickstart.Executor.Hosts.DiskImages;

/// <summary>Image files on a workstation, which are the run's only disks.</summary>
internal sealed class DiskImageHost(RunContext run) : IRunHost
{
    private readonly List<AttachedImage> images = [];

    /// <summary>The /dev that scripts and the new system's programs get.</summary>
    private readonly DeviceFolder shown = new(Path.Combine(run.Scratch, "dev"));
    private ImageGuard? guard;

    public string TargetPath => Path.Combine(run.Scratch, "root");

    public NamespacedChroot NamespacedChroot => field ??= new NamespacedChroot(() => shown.Show(images, guard?.Devices ?? []));

    public bool HasOwnDisks => false;

    public MachineReader Reader => new(run.Tools, [.. images.Select(image => new LoopDisk(image.Name, image.Device))]);

    public async Task AttachAsync(Document document, CancellationToken cancellation)
    {
        var (named, notes) = ImageNames.Choose(run.Request.Images, document);
        run.ThrowIfErrors(notes);
        foreach (var image in named)
        {
            images.Add(AttachedImage.Open(image.Name!, image.File));
        }

        await RescanAsync(cancellation);
    }

    public Task WaitForDisksAsync(CancellationToken cancellation) => Task.CompletedTask;

    /// <summary>Shows the kernel each image's partitions: not every kernel reads tables by itself.</summary>
    /// <remarks>Without a range, partx stops at the first gap in the numbers.</remarks>
    public Task RescanAsync(CancellationToken cancellation) =>
        Task.WhenAll(images.Select(image => run.Tools.RunAsync("partx", ["--update", "--nr", "1:255", image.Device], cancellation)));

    public Task<MachineReading> ReadMachineAsync(Func<Inventory, Plan> plan, CancellationToken cancellation) =>
        Reader.ReadAsync(cancellation);

    public void Guard(Plan plan, PlanAction action)
    {
        guard ??= new ImageGuard([.. images.Select(image => image.Device)], plan.Devices);
        guard.Check(action);
    }

    public IDisposable? BeginWriting() => null;

    public void Flush() => images.ForEach(image => image.Flush());

    public void Dispose() => images.ForEach(image => image.Dispose());
}
