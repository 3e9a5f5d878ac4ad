namespace Kickstart.Executor.Hosts;

/// <summary>A running system whose own disks are written, as with <c>apply --this-machine</c>.</summary>
internal class RescueHost(ToolRunner tools) : IRunHost
{
    public string TargetPath => Plan.DefaultTargetRoot;

    public NamespacedChroot NamespacedChroot => NamespacedChroot.OfThisMachine;

    public bool HasOwnDisks => true;

    public MachineReader Reader { get; } = MachineReader.ForThisMachine(tools);

    public Task AttachAsync(Document document, CancellationToken cancellation) => Task.CompletedTask;

    public virtual Task WaitForDisksAsync(CancellationToken cancellation) => Task.CompletedTask;

    public Task RescanAsync(CancellationToken cancellation) => Reader.Tools.RunAsync("udevadm", ["settle"], cancellation);

    public virtual Task<MachineReading> ReadMachineAsync(Func<Inventory, Plan> plan, CancellationToken cancellation) =>
        Reader.ReadAsync(cancellation);

    /// <summary>The Planner has chosen among all of the machine's disks, so there is nothing to reach past.</summary>
    public void Guard(Plan plan, PlanAction action)
    {
    }

    public virtual IDisposable? BeginWriting() => null;

    public void Flush() => Libc.Sync();

    public void Dispose() => GC.SuppressFinalize(this);
}
