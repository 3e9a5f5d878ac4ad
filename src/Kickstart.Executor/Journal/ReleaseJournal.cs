namespace Kickstart.Executor.Journal;

/// <summary>The commands that release what a run has activated and still holds, from the bottom of the stack up.</summary>
/// <param name="saved">Keeps a copy for the next worker, should this one die.</param>
internal sealed class ReleaseJournal(RunJournal? saved = null)
{
    private readonly List<RunTool> pending = [];

    public void Record(RunTool release) => Change(() => pending.Add(release));

    public void Replace(IEnumerable<RunTool> releases) => Change(() =>
    {
        pending.Clear();
        pending.AddRange(releases);
    });

    /// <summary>Strikes out a release that has been carried out.</summary>
    public void Remove(string id) => Change(() => pending.RemoveAll(release => release.Id == id));

    /// <summary>Hands over each release, last first, and strikes it out. Nothing else may be running.</summary>
    public async Task ReplayAsync(Func<RunTool, Task> release)
    {
        while (pending is [.., var last])
        {
            await release(last);
            Remove(last.Id);
        }
    }

    private void Change(Action change)
    {
        lock (pending)
        {
            change();
            saved?.KeepReleases(pending);
        }
    }
}
