namespace Kickstart.Planner.Storage.Technologies.Zfs;

/// <summary>Imports the pool of <c>root=ZFS=</c> and mounts its datasets.</summary>
/// <param name="dataset">AUTO stands for the <c>bootfs</c> of whichever pool has one.</param>
internal sealed class ZfsRoot(IBootHost host, string dataset, bool force) : INamedRoot
{
    private readonly string? pool = dataset == "AUTO" ? null : dataset.Split('/')[0];
    private string lastTry = "";

    public string Complaint { get; private set; } = "";

    /// <summary>The state of each pool in what <c>zpool import</c> lists.</summary>
    public static IEnumerable<(string Pool, string State)> States(string listing)
    {
        var lines = listing.Split('\n').Select(line => line.Trim().Split(": ")).ToArray();
        return lines.Where(line => line is ["pool", _])
            .Zip(lines.Where(line => line is ["state", _]), (name, state) => (name[1], state[1]));
    }

    public bool IsMember(UdevDevice device) => device.Type == "zfs_member" && (pool is null || device.Label == pool);

    // zpool would import a mirror at once without its slower half, and the two would then have to resilver.
    public async Task<bool> ActivateAsync(BootRound round)
    {
        var members = round.Devices.Where(IsMember).Select(device => device.Name).ToArray();
        var thisTry = $"{round.Degraded} {round.Devices.Length} {string.Join(' ', members)}";
        if (members.Length == 0 || thisTry == lastTry)
        {
            return false;
        }

        lastTry = thisTry;
        await host.RunAsync("modprobe", "zfs");
        var states = States((await host.TryAsync("zpool", ["import"])).Output).Where(found => pool is null || found.Pool == pool).ToArray();
        if (!round.Degraded && states.Any(found => found.State != "ONLINE"))
        {
            return false;
        }

        var result = await ImportAsync(pool ?? "-a");
        Complaint = result.Succeeded ? "" : $"\n  {result.Complaint}";
        if (result.Errors.Contains("another system", StringComparison.Ordinal))
        {
            throw host.Stop(RootCodes.BadRoot, result.Complaint,
                "give this system's host id with spl.spl_hostid=, or add zfs_force=1");
        }

        if (result.Succeeded && states.FirstOrDefault(found => found.State == "DEGRADED").Pool is { } degraded)
        {
            host.Warn(RootCodes.Degraded.At(null, $"the pool {degraded} starts without all its devices", "see 'zpool status'"));
        }

        return result.Succeeded;
    }

    /// <summary>Mounts the root, then what its pool would mount by itself, so that a separate /usr or /var is there for init.</summary>
    public async Task MountAsync(string options)
    {
        var root = pool is not null ? dataset
            : (await host.RunAsync("zpool", "list", "-H", "-o", "bootfs")).Split('\n').FirstOrDefault(name => name is not ("" or "-"))
                ?? throw host.Stop(RootCodes.BadRoot, "no pool has a bootfs property", "name the dataset: root=ZFS=POOL/DATASET");
        await UnlockAsync(root);
        await MountAsync(root, "", options);
        var automatic = await AutomaticAsync();
        foreach (var (name, point) in automatic.Where(found => found.Name.Split('/')[0] == root.Split('/')[0] && found.Name != root))
        {
            await MountAsync(name, point, "rw");
        }
    }

    /// <summary>For a /usr that is in another pool.</summary>
    public async Task MountUsrAsync()
    {
        await ImportAsync("-a");
        foreach (var (name, point) in (await AutomaticAsync()).Where(found => found.Point == "/usr").Take(1))
        {
            await MountAsync(name, point, "rw");
        }
    }

    /// <summary>Loads the key of a dataset with ZFS's own encryption, which also opens those that inherit it.</summary>
    private async Task UnlockAsync(string name)
    {
        async Task<string> GetAsync(string property, string of) =>
            (await host.RunAsync("zfs", "get", "-H", "-o", "value", property, of)).Trim();
        if (await GetAsync("keystatus", name) != "unavailable")
        {
            return;
        }

        var owner = await GetAsync("encryptionroot", name);
        async Task<bool> LoadAsync(byte[]? key) => (await host.TryAsync("zfs", ["load-key", owner], key)).Succeeded;
        var location = await GetAsync("keylocation", owner);
        if (!(location == "prompt" ? await host.AskKeyAsync(owner, LoadAsync) is not null : await LoadAsync(null)))
        {
            throw host.Stop(RootCodes.StaysLocked, $"the dataset {owner} was not unlocked",
                location == "prompt" ? "restart the machine to try again" : $"put its key, {location}, into the image with --add");
        }
    }

    private Task<ToolResult> ImportAsync(string which) =>
        host.TryAsync("zpool", ["import", "-N", "-o", "cachefile=none", .. force ? ["-f"] : Array.Empty<string>(), which], slow: true);

    private async Task<IEnumerable<(string Name, string Point)>> AutomaticAsync() =>
        (await host.RunAsync("zfs", "list", "-H", "-t", "filesystem", "-o", "name,mountpoint,canmount,keystatus")).Split('\n')
        .Select(line => line.Split('\t')).Where(fields => fields is [_, ['/', _, ..], "on", not "unavailable"])
        .Select(fields => (Name: fields[0], Point: fields[1])).OrderBy(found => found.Point, StringComparer.Ordinal);

    private async Task MountAsync(string name, string point, string options)
    {
        var folder = host.RootFolder + point;

        // On a read-only root a missing folder cannot be made; the real system will mount that dataset.
        if (point != "" && !host.FolderExists(folder) && !(await host.TryAsync("busybox", ["mkdir", "-p", folder])).Succeeded)
        {
            return;
        }

        if (await host.TryAsync("busybox", ["mount", "-t", "zfs", "-o", options, name, folder]) is { Succeeded: false } result)
        {
            throw host.Stop(RootCodes.BadRoot, $"cannot mount the dataset {name}: {result.Complaint}");
        }
    }
}
