using Kickstart.Parser;
using Kickstart.Planner;

namespace Kickstart.Executor;

/// <summary>Reads the machine that a run is for, and plans the file on it.</summary>
internal sealed class Survey(Run run, Document document, PlanOptions options)
{
    private static readonly TimeSpan DiskPatience = TimeSpan.FromSeconds(30);

    private static readonly DiagnosticKind[] CuredByADisk =
        [StorageCodes.NoSuchDisk, StorageCodes.PossibleTypo, StorageCodes.RuleMismatch, StorageCodes.NoSuchDevice, StorageCodes.NoRoom];

    public MachineReader Reader { get; } = run.Images is { } images
        ? MachineReader.ForLoopDevices(run.Tools, images.Disks)
        : MachineReader.ForThisMachine(run.Tools);

    public async Task<Plan> PlanAsync(CancellationToken cancellation)
    {
        using var timed = run.Reporter.Clock.Time("plan");
        var reading = run.Request.Mode == RunMode.Initramfs
            ? await WaitForDisksAsync(cancellation)
            : await Reader.ReadAsync(cancellation);
        run.Judge(reading.Diagnostics);

        var machine = AsTold(reading.Inventory);
        run.Reporter.Tell(new RunEvent.MachineRead(machine));
        return Plan(await new KeptDeviceProbe(Reader, run.Tools, run.Keys.ReadAsync, run.Releases).ProbeAsync(machine, Plan, cancellation));
    }

    private static bool LacksDisks(Plan plan) => plan.Diagnostics.Any(found => Array.Exists(CuredByADisk, kind => kind.Code == found.Code));

    /// <summary>The plan's modules load while the disks prove steady. Those that fail to are named later, by the checks.</summary>
    private async Task<MachineReading> WaitForDisksAsync(CancellationToken cancellation)
    {
        Task? loading = null;
        bool Enough(Inventory machine)
        {
            var plan = Plan(AsTold(machine));
            loading ??= plan.IsRefused ? null : new KernelModules(run.Tools).MissingAsync(plan.Requires.Modules, cancellation);
            return !LacksDisks(plan);
        }

        var reading = await Reader.WaitAsync(Enough, DiskPatience, run.Reporter.Say, cancellation);
        await (loading ?? Task.CompletedTask);
        return reading;
    }

    private Plan Plan(Inventory machine) => Planning.Plan(document, machine, options);

    /// <summary>The machine with what the request knows better.</summary>
    private Inventory AsTold(Inventory machine) => machine with
    {
        Firmware = run.Request.Firmware ?? machine.Firmware,
        Disks = [.. machine.Disks.Select(disk => WhyOutOfReach(disk) is { } reason ? disk with { InUse = reason } : disk)],
    };

    private string? WhyOutOfReach(Disk disk) => disk.Partitions.Select(partition => partition.Name).Prepend(disk.Name)
        .Select(name => run.Request.OutOfReach.GetValueOrDefault(name)).FirstOrDefault(reason => reason is not null);
}
