namespace Kickstart.Executor.Stages.Cleanup;

/// <summary>After a failure or a crash, and once all is unmounted: closes the mappings, arrays and pools that the run started.</summary>
/// <param name="plan">Null after a crash, which took it along.</param>
internal sealed class FailureCleanup(RunContext run, Plan? plan = null)
{
    public async Task ReleaseAsync(ReleaseJournal journal)
    {
        if (run.Host.HasOwnDisks)
        {
            // The names by which things are released may still be on their way.
            await run.Tools.SettleUdevAsync(CancellationToken.None);
        }

        await journal.ReplayAsync(ReleaseAsync);
    }

    private async Task ReleaseAsync(RunTool step)
    {
        try
        {
            if (plan is not null)
            {
                run.Host.Guard(plan, step);
            }

            await new ToolStep(run).RunAsync(step with { Optional = false }, CancellationToken.None);
        }
        catch (RunException failed)
        {
            // Most failures here mean that the run never came to make the thing; a busy one is still there.
            if (ToolStep.SaysBusy(failed.Message) || failed.Diagnostic.Code == RunCodes.ToolHung.Code)
            {
                run.Reporter.Report(RunCodes.NotReleased.At(step.Source, failed.Message));
            }
            else if (run.Host.HasOwnDisks)
            {
                await FallBackAsync(step);
            }
        }
    }

    private async Task FallBackAsync(RunTool step)
    {
        foreach (var (_, path, remove) in step.Fallback.Where(fallback => Libc.NodeAt(fallback.Path) is { IsBlock: true }))
        {
            if (await run.Tools.RunAsync(remove.Tool, remove.Arguments, CancellationToken.None) is { Succeeded: false } failed)
            {
                run.Reporter.Report(RunCodes.NotReleased.At(remove.Source, $"cannot remove {path}: {failed.Errors.Trim()}"));
            }
        }
    }
}
