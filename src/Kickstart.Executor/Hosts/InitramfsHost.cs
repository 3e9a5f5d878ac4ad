namespace Kickstart.Executor.Hosts;

/// <summary>Our own initramfs, where disks may still be arriving and the kernel's settings are ours to change.</summary>
internal sealed class InitramfsHost(ToolRunner tools, Reporter reporter) : RescueHost(tools)
{
    private static readonly TimeSpan DiskTimeout = TimeSpan.FromSeconds(30);

    /// <summary>How long to wait for a further disk when the file takes as many as there are. SAS controllers need seconds.</summary>
    private static readonly TimeSpan LateDisk = TimeSpan.FromSeconds(10);

    private static readonly DiagnosticKind[] CuredByADisk =
        [StorageCodes.NoSuchDisk, StorageCodes.PossibleTypo, StorageCodes.RuleMismatch, StorageCodes.NoSuchDevice, StorageCodes.NoRoom];

    /// <summary>There is no plan yet to say which disks are needed, and a %pre may be what attaches the first.</summary>
    public override Task WaitForDisksAsync(CancellationToken cancellation) =>
        new DiskPoller(DiskPoller.Snapshot, Reader.ReadAsync, TimeProvider.System).WaitUnreadAsync(HasDisk, LateDisk, cancellation);

    /// <summary>The plan's modules load while the disks prove steady. Those that fail to are named later, by the checks.</summary>
    public override async Task<MachineReading> ReadMachineAsync(Func<Inventory, Plan> plan, CancellationToken cancellation)
    {
        Task? loading = null;
        bool Enough(Inventory machine)
        {
            var draft = plan(machine);
            loading ??= draft.IsRefused ? null : new KernelModules(Reader.Tools).MissingAsync(draft.Requires.Modules, cancellation);
            return !draft.Diagnostics.Any(found => Array.Exists(CuredByADisk, kind => kind.Code == found.Code));
        }

        var reading = await Reader.WaitAsync(Enough, DiskTimeout, reporter.Say, cancellation);
        if (plan(reading.Inventory) is { TakesMoreDisks: true, IsRefused: false })
        {
            reporter.Say($"The file takes as many disks as there are; waiting until none has appeared for {LateDisk.InWords()}");
            var poller = new DiskPoller(DiskPoller.Snapshot, Reader.ReadAsync, TimeProvider.System) { Quiet = LateDisk };
            reading = await poller.WaitAsync(Enough, DiskTimeout + DiskTimeout, reporter.Say, cancellation);
        }

        await (loading ?? Task.CompletedTask);
        return reading;
    }

    /// <summary>Holds back the sync of every array, which would take the disks from the install. It goes on after the next boot.</summary>
    /// <remarks>A plan freezes the arrays that it makes, in any mode; this also covers kept ones. Their driver is loaded by now.</remarks>
    public override IDisposable? BeginWriting()
    {
        var before = StorageTechnologies.All.SelectMany(technology => technology.Needs.ResyncLimits).Where(File.Exists)
            .Select(path => (Path: path, Value: File.ReadAllText(path))).ToList();
        before.ForEach(limit => File.WriteAllText(limit.Path, "1"));
        return new OnDispose(() => before.ForEach(limit => File.WriteAllText(limit.Path, limit.Value)));
    }

    // Loop and RAM devices have no hardware behind them, and the CD or stick that we started from is always there.
    private static bool HasDisk() => SystemFiles.Names("/sys/block")
        .Any(name => Directory.Exists($"/sys/block/{name}/device") && new BlockNode(name)["removable"] != "1");
}
