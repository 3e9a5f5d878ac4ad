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
            if (action.Phase is Phase.Teardown or Phase.Release || touched.IsSupersetOf(action.Writes))
            {
                return;
            }

            // In the plan's order, not that of writing: a kept group may be in use before a new member under it is opened.
            // A device that the run did not come to make is not ours to remove, whatever has its name.
            touched.UnionWith(action.Writes);
            journal.Replace(releases.Where(release => release.Writes.Any(touched.Contains))
                .Select(release => release with { Fallback = release.Fallback.RemoveAll(each => !touched.Contains(each.DeviceId)) }));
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
