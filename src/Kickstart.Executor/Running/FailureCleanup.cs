using Kickstart.Planner;

namespace Kickstart.Executor;

/// <summary>After a failure, and once all is unmounted: closes the mappings, arrays and pools that the run came to start.</summary>
/// <param name="touched">The ids of the devices that steps had begun to write.</param>
internal sealed class Retreat(Run run, Plan plan, IReadOnlySet<string> touched)
{
    public async Task ReleaseAsync(IEnumerable<PlanAction> undone)
    {
        if (run.Images is null)
        {
            // The names by which things are released may still be on their way.
            await run.Tools.SettleUdevAsync(CancellationToken.None);
        }

        foreach (var step in undone.OfType<RunTool>()
            .Where(step => step.Phase == Phase.Release && (step.Writes.IsEmpty || step.Writes.Any(touched.Contains))))
        {
            try
            {
                run.Images?.Guard(plan).Check(step);
                await new ToolStep(run).RunAsync(step with { Optional = false }, CancellationToken.None);
            }
            catch (RunException failed)
            {
                // Most failures here mean that the run never came to make the thing; a busy one is still there.
                if (ToolStep.SaysBusy(failed.Message) || failed.Diagnostic.Code == RunCodes.ToolHung.Code)
                {
                    run.Reporter.Report(RunCodes.NotReleased.At(step.Source, failed.Message));
                }
                else
                {
                    await RemoveOrphansAsync(step);
                }
            }
        }
    }

    /// <summary>LVM cannot deactivate a group whose disk has gone, so the mappings of the volumes that we made go directly.</summary>
    private async Task RemoveOrphansAsync(RunTool release)
    {
        var volumes = plan.Devices.Where(device => device is { Kind: DeviceKind.LogVol, State: DeviceState.Create, Path: not null }
            && touched.Contains(device.Id) && device.Parents.Any(parent => release.Writes.Contains(parent)));
        foreach (var volume in volumes)
        {
            if (run.Images is null && Libc.NodeAt(volume.Path!) is { IsBlock: true } node)
            {
                string[] arguments = ["remove", "--retry", "--major", $"{node.Major}", "--minor", $"{node.Minor}"];
                if (await run.Tools.RunAsync("dmsetup", arguments, CancellationToken.None) is { Succeeded: false } failed)
                {
                    run.Reporter.Report(RunCodes.NotReleased.At(volume.Source, $"cannot remove {volume.Path}: {failed.Errors.Trim()}"));
                }
            }
        }
    }
}
