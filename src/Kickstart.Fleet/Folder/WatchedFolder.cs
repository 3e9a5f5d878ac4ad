namespace Kickstart.Fleet;

/// <summary>
/// The fleet folder as it is now. An edit takes effect at the next request; one with mistakes leaves the last good state.
/// </summary>
internal sealed class WatchedFolder
{
    private readonly Lock gate = new();
    private readonly Action<string> log;
    private readonly string root;
    private FleetFolder folder;
    private string stamp;

    public WatchedFolder(string root, Action<string> log)
    {
        (this.root, this.log) = (root, log);
        stamp = Stamp();
        folder = FleetReader.Require(root);
    }

    /// <summary>Why the latest edit is not in effect.</summary>
    public string? Problem { get; private set; }

    public FleetFolder Current
    {
        get
        {
            var now = Stamp();
            lock (gate)
            {
                if (now != stamp)
                {
                    stamp = now;
                    Reload();
                }

                return folder;
            }
        }
    }

    private void Reload()
    {
        try
        {
            (folder, Problem) = (FleetReader.Require(root), null);
            log($"read the fleet folder again: {folder.Hosts.Length} hosts");
        }
        catch (FleetException wrong)
        {
            Problem = wrong.Message;
            log($"keeping the previous hosts and profiles, because {Problem}");
        }
    }

    private string Stamp() => $"{StampOf(FleetReader.MainFile)} {StampOf(FleetReader.HostsFile)}";

    private string StampOf(string name)
    {
        var path = Path.Combine(root, name);
        if (!File.Exists(path))
        {
            return "absent";
        }

        try
        {
            // By its handle, because a symbolic link's own time stays the same when its target is edited.
            using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            return $"{File.GetLastWriteTimeUtc(file).Ticks}:{RandomAccess.GetLength(file)}";
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            return "unreadable";
        }
    }
}
