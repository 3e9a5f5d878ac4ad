namespace Kickstart.Executor.Journal;

/// <summary>Journals each of a plan's release actions as soon as a step begins to write the device that it releases.</summary>
internal sealed class PlannedReleases(Plan plan, ReleaseJournal journal)
{
    // A plan releases from the top, and the journal lists from the bottom.
    private readonly RunTool[] releases = [.. plan.Actions.OfType<RunTool>().Where(action => action.Phase == Phase.Release).Reverse()];
    private readonly HashSet<string> touched = [];

    public void Begin(PlanAction action)
    {
        lock (touched)
        {
            var fresh = action.Phase is Phase.Teardown or Phase.Release ? [] : action.Writes.Where(id => !touched.Contains(id)).ToArray();
            touched.UnionWith(fresh);
            foreach (var release in releases.Where(release => release.Writes.Any(touched.Contains)
                && release.Writes.Concat(release.Fallback.Select(fallback => fallback.DeviceId)).Any(fresh.Contains)))
            {
                // A device that the run did not come to make is not ours to remove, whatever has its name.
                journal.Record(release with { Fallback = release.Fallback.RemoveAll(fallback => !touched.Contains(fallback.DeviceId)) });
            }
        }
    }

    public void Complete(PlanAction action)
    {
        if (action is RunTool { Phase: Phase.Release })
        {
            journal.Remove(action.Id);
        }
    }
}
