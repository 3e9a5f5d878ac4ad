using System.Diagnostics;

namespace Kickstart.Fleet.Folder;

/// <summary>The fleet folder that a server works from.</summary>
/// <param name="Problem">The mistakes in the folder as it is on the disk.</param>
/// <param name="IsBehind">Whether <paramref name="Folder"/> is the last good state, and not what is on the disk.</param>
internal sealed record FolderState(FleetFolder Folder, string? Problem, bool IsBehind)
{
    /// <summary>The errors that <see cref="Problem"/> describes.</summary>
    public ImmutableArray<Diagnostic> Mistakes { get; init; } = [];

    /// <summary>Changes with each edit, whether or not that has taken effect.</summary>
    public string Revision { get; init; } = "";

    /// <summary>The folder as it is on the disk, for what must not go by an earlier state.</summary>
    /// <param name="otherwise">How the refusal begins.</param>
    public FleetFolder Current(string otherwise) => IsBehind ? throw new FleetException($"{otherwise}: {Problem}") : Folder;
}

/// <summary>
/// The fleet folder as it is now. An edit takes effect at the next request, unless it adds a mistake that <c>check</c> would find.
/// </summary>
internal sealed class WatchedFolder
{
    private const int ManyFiles = 500;

    private readonly Lock gate = new();
    private readonly Action<string> log;
    private readonly string root;
    private FolderFiles watched;
    private FolderState state;
    private long lastLook;

    // A server that started with mistakes has no good state to keep, so those do not hold up later edits.
    private HashSet<(string Code, string? File, string Message)> tolerated = [];

    public WatchedFolder(string root, Action<string> log)
    {
        (this.root, this.log) = (root, log);
        var folder = FleetReader.Require(root);
        watched = folder.Files;
        state = Accept(folder, [.. FleetCheck.Of(folder).Errors()]);
    }

    /// <summary>For booting hosts, which come by the thousand: a folder of very many files is looked at only once a second.</summary>
    public FolderState Recent => Refresh(TimeSpan.FromSeconds(1));

    /// <summary>Takes any edit that has been made.</summary>
    /// <param name="maxAge">How old the last look at a folder of very many files may be.</param>
    public FolderState Refresh(TimeSpan maxAge = default)
    {
        lock (gate)
        {
            if (watched.Count <= ManyFiles || Stopwatch.GetElapsedTime(lastLook) >= maxAge)
            {
                state = watched.HaveChanged ? Reload() : state;
                lastLook = Stopwatch.GetTimestamp();
            }

            return state;
        }
    }

    private static (string, string?, string) KeyOf(Diagnostic mistake) => (mistake.Code, mistake.Span?.File, mistake.Message);

    private FolderState Reload()
    {
        watched = new FolderFiles();
        var (folder, findings) = FleetReader.Read(root, watched);
        Diagnostic[] mistakes = [.. (folder is null ? findings : FleetCheck.Of(folder)).Errors()];
        if (folder is not null && mistakes.Select(KeyOf).All(tolerated.Contains))
        {
            log($"read the fleet folder again: {folder.Hosts.Length} hosts");
            return Accept(folder, mistakes);
        }

        var problem = $"the latest edit is not in effect, because {FleetCheck.Describe(mistakes)}";
        log(problem);
        return new(state.Folder, problem, IsBehind: true) { Mistakes = [.. mistakes], Revision = watched.Revision };
    }

    private FolderState Accept(FleetFolder folder, Diagnostic[] mistakes)
    {
        tolerated = [.. mistakes.Select(KeyOf)];
        var problem = mistakes.Length == 0 ? null : FleetCheck.Describe(mistakes);
        if (problem is not null)
        {
            log(problem);
        }

        return new(folder, problem, IsBehind: false) { Mistakes = [.. mistakes], Revision = watched.Revision };
    }
}
