namespace Kickstart.Executor.Journal;

/// <summary>The commands that release what a run has activated and still holds, in the order of activation.</summary>
/// <param name="saved">Keeps a copy for the next worker, should this one die.</param>
internal sealed class ReleaseJournal(RunJournal? saved = null)
{
    private readonly OrderedDictionary<string, RunTool> pending = [];

    /// <summary>Adds a release. One that is there already is replaced, and keeps its place.</summary>
    public void Record(RunTool release) => Change(() => pending[release.Id] = release);

    /// <summary>Strikes out a release that has been carried out.</summary>
    public void Remove(string id) => Change(() => pending.Remove(id));

    /// <summary>Hands over each release, last first, and strikes it out. Nothing else may be running.</summary>
    public async Task ReplayAsync(Func<RunTool, Task> release)
    {
        foreach (var last in pending.Values.Reverse().ToList())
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
            saved?.KeepReleases(pending.Values);
        }
    }
}
