namespace Kickstart.Executor.Stages;

/// <summary>Reads the machine, looks into what the file keeps, and makes the run's plan.</summary>
internal sealed class PlanStage(RunContext run, Document document)
{
    /// <summary>The last inventory that was planned for. The file is planned again only when more is known of the machine.</summary>
    private (Inventory Machine, Plan Plan)? draft;

    public PlanOptions Options { get; } = new(run.Request.Seed ?? (ulong)Random.Shared.NextInt64())
    {
        Mode = run.Request.Mode,
        TargetRoot = run.Target.Path,
        PreHasRun = !run.Request.DryRun,
        HasRootArgument = run.Request.HasRootArgument,
    };

    public async Task<Plan> PlanAsync(CancellationToken cancellation)
    {
        using var timed = run.Reporter.Clock.Time("plan");
        var reading = await run.Host.ReadMachineAsync(PlanFor, cancellation);
        run.ThrowIfErrors(reading.Diagnostics);
        run.Reporter.Tell(new RunEvent.MachineRead(AsTold(reading.Inventory)));

        var first = PlanFor(reading.Inventory);
        draft = (first.Machine, first);
        var probe = new KeptDeviceProbe(run.Host.Reader, run.Keys.ReadAsync, run.Releases);
        return PlanFor(await probe.ProbeAsync(first.Machine, PlanFor, cancellation));
    }

    /// <summary>Shows the plan, and ends the run if it is refused or is not the expected one.</summary>
    public void Preview(Plan plan)
    {
        run.Reporter.Tell(new RunEvent.Planned(plan));
        run.Reporter.Preview(TextPreview.Render(plan));
        run.ThrowIfErrors(
        [
            .. plan.Diagnostics, .. plan.ApplyBlockers, .. plan.DependsOnPre ? [] : plan.Unknowns, .. document.ApplyRefusals,
            .. Preflight.Expectation(document, plan, run.Request.Expect),
        ]);
    }

    private Plan PlanFor(Inventory machine)
    {
        if (!ReferenceEquals(draft?.Machine, machine))
        {
            draft = (machine, Planning.Plan(document, AsTold(machine), Options));
        }

        return draft!.Value.Plan;
    }

    /// <summary>The machine with what the request knows better.</summary>
    private Inventory AsTold(Inventory machine) => machine with
    {
        Firmware = run.Request.Firmware ?? machine.Firmware,
        Disks = [.. machine.Disks.Select(disk => WhyOutOfReach(disk) is { } reason ? disk with { InUse = reason } : disk)],
    };

    private string? WhyOutOfReach(Disk disk) => disk.Partitions.Select(partition => partition.Name).Prepend(disk.Name)
        .Select(name => run.Request.OutOfReach.GetValueOrDefault(name)).FirstOrDefault(reason => reason is not null);
}
