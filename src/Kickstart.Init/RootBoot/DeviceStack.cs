namespace Kickstart.Init;

/// <summary>Assembles arrays, mappings and volumes, in whatever order they are nested, until a device appears.</summary>
/// <remarks>Of each kind it takes only those that the arguments name, or when they name none, whatever it finds.</remarks>
internal sealed class DeviceStack(BootContext boot)
{
    /// <summary>How long nothing new must appear before a mirror starts without a member.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromSeconds(10);

    // A slow disk with the root gets this long before we ask for the passphrase of a device that nobody named.
    private static readonly TimeSpan BeforeGuessing = TimeSpan.FromSeconds(2);

    private readonly RootOptions options = boot.Options.Root;
    private readonly LuksUnlocker luks = new(boot);
    private readonly HashSet<string> tried = [];
    private readonly List<string> complaints = [];

    /// <summary>What the tools said on the way, for when the device never comes.</summary>
    public string Complaints => string.Concat(complaints.Distinct().TakeLast(5).Select(text => $"\n  {text}"));

    /// <summary>Gives <paramref name="attempt"/> the devices, and whether to stop waiting for members, until it succeeds.</summary>
    public async Task<bool> BuildUntilAsync(string awaited, TimeSpan limit, Func<ImmutableArray<UdevDevice>, bool, Task<bool>> attempt)
    {
        var (patience, degraded, seen) = (new Patience(boot, awaited, limit), false, 0);
        while (true)
        {
            var devices = UdevDatabase.All();
            if (devices.Length > seen)
            {
                seen = devices.Length;
                patience.Renew();
            }

            degraded |= !Udev.IsBusy && patience.Waited >= (limit / 2 < Grace ? limit / 2 : Grace);
            var progress = await StepAsync(devices, guess: false, degraded, patience.Waited);
            if (!progress && await attempt(devices, degraded))
            {
                return true;
            }

            if (progress || await StepAsync(devices, guess: true, degraded, patience.Waited))
            {
                await new Udev(boot).SettleAsync();
                patience.Renew();
            }
            else if (!await patience.PauseAsync())
            {
                return false;
            }
        }
    }

    private async Task<bool> StepAsync(ImmutableArray<UdevDevice> devices, bool guess, bool degraded, TimeSpan idle) =>
        (options.UseMd && options.Arrays.IsEmpty == guess && await AssembleAsync(devices, degraded))
        || (options.UseLvm && options.Volumes.IsEmpty == guess && await ActivateAsync(devices, degraded))
        || (options.UseLuks && options.Encrypted.IsEmpty == guess && (!guess || idle >= BeforeGuessing)
            && await luks.UnlockOneAsync(devices, idle));

    private async Task<bool> AssembleAsync(ImmutableArray<UdevDevice> devices, bool degraded)
    {
        var fresh = devices.Where(device => device.Type == "linux_raid_member" && !new BlockNode(device.Name).Holders.Any()
            && (options.Arrays.IsEmpty || options.Arrays.Any(uuid => RootOptions.Selects(uuid, device)))
            && tried.Add(device.Name)).ToArray();
        if (fresh.Length > 0)
        {
            // An array stays read-only until its first write: a resync before resuming from hibernation would corrupt it.
            await boot.LoadAsync("md_mod");
            SystemFiles.Write("/sys/module/md_mod/parameters/start_ro", "1");
        }

        foreach (var member in fresh)
        {
            // We do not know the host's name, and without this its arrays would be taken for a stranger's and renumbered.
            Note(await boot.TryAsync("mdadm", ["--incremental", "--homehost=<ignore>", member.Path]));
        }

        var waiting = !degraded || fresh.Length > 0 ? [] : SystemFiles.Names("/sys/block")
            .Where(name => SystemFiles.TextOrEmpty($"/sys/block/{name}/md/array_state") == "inactive"
                && tried.Add($"{name} of {SystemFiles.Names($"/sys/block/{name}/slaves").Length}")).ToArray();
        foreach (var array in waiting)
        {
            if (Note(await boot.TryAsync("mdadm", ["--run", "/dev/" + array])))
            {
                boot.Warn(InitCodes.Degraded.At(null, $"the array {array} starts without all its members{Complaints}",
                    "see 'mdadm --detail'"));
            }
        }

        return fresh.Length + waiting.Length > 0;
    }

    // Tried again whenever another physical volume has appeared.
    private async Task<bool> ActivateAsync(ImmutableArray<UdevDevice> devices, bool degraded)
    {
        var members = string.Join(',', devices.Where(device => device.Type == "LVM2_member").Select(device => device.Path));
        var missing = options.Volumes.Where(volume => !volume.Contains('/') || !File.Exists("/dev/" + volume)).ToArray();
        var mode = degraded ? "degraded" : "complete";
        if (members == "" || (missing.Length == 0 && !options.Volumes.IsEmpty) || !tried.Add($"{mode} {members}"))
        {
            return false;
        }

        await boot.LoadAsync("dm_mod");
        var command = missing.Length == 0 ? "vgchange" : "lvchange";
        Note(await boot.TryAsync("lvm",
            [command, "--activate=y", "--sysinit", $"--activationmode={mode}", "--devices", members, .. missing]));
        return true;
    }

    private bool Note(ToolResult result)
    {
        if (!result.Succeeded)
        {
            complaints.Add(BootContext.Complaint(result));
        }

        return result.Succeeded;
    }
}
