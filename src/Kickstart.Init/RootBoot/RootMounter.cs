namespace Kickstart.Init;

/// <summary>An ordinary boot: finds <c>root=</c>, resumes or mounts it, and leaves it ready for PID 1 to switch to.</summary>
internal sealed class RootBoot(BootContext boot)
{
    private static readonly string[] Inits = ["/sbin/init", "/etc/init", "/bin/init", "/usr/lib/systemd/systemd", "/bin/sh"];

    private readonly RootOptions options = boot.Options.Root;
    private readonly DeviceStack stack = new(boot);
    private readonly Stages stages = new(boot);

    private TimeSpan Limit => options.Wait ?? boot.Options.Patience;

    private string Access => options.Writable ? "rw" : "ro";

    private static bool IsMounted => SystemFiles.TextOrEmpty("/proc/mounts").Contains($" {SwitchRoot.Folder} ", StringComparison.Ordinal);

    /// <summary>The device, type and options of the fstab line for /usr, if there is one.</summary>
    public static string[]? UsrLine(string fstab) => fstab.Split('\n')
        .Select(line => line.Split([' ', '\t', '\r'], StringSplitOptions.RemoveEmptyEntries))
        .Where(fields => fields is [[not '#', ..], "/usr" or "/usr/", _, _, ..])
        .Select(fields => new[]
        {
            fields[0].Replace("\"", "").Replace(@"\040", " "),
            fields[2],
            string.Join(',', fields[3].Split(',').Where(option => option is not (['x', '-', ..] or "nofail" or "auto" or "_netdev"))),
        })
        .FirstOrDefault();

    /// <param name="mayResume">False after a kickstart file: a hibernated system's picture of its disks is out of date by then.</param>
    public async Task PrepareAsync(bool mayResume)
    {
        if (boot.Options.File is not null)
        {
            await new Udev(boot).RereadAsync();
        }

        Directory.CreateDirectory(SwitchRoot.Folder);
        await Task.Delay(options.Delay);
        var zfs = options.Dataset is null ? null : new ZfsRoot(boot, options.Dataset);
        var name = $"the root {options.Device?.ToString() ?? options.Dataset}";
        await AwaitAsync(name, (devices, _) => Task.FromResult(devices.Any(zfs is null ? options.Device!.Matches : zfs.IsMember)));
        if (options.Resume is { } swap)
        {
            await ResumeAsync(swap, mayResume);
        }

        await stages.PassAsync("pre-mount");
        await stages.PassAsync("mount");
        if (!IsMounted)
        {
            await MountRootAsync(name, zfs);
        }

        await MountUsrAsync(zfs);
        await stages.PassAsync("pre-pivot");
        var init = FindInit();
        await stages.PassAsync("cleanup");
        await new Udev(boot).StopAsync();
        boot.Trace("switching root");
        boot.Say($"starting {init} on {options.Device?.ToString() ?? options.Dataset}");
        SwitchRoot.Prepare(init);
    }

    private async Task AwaitAsync(string name, Func<ImmutableArray<UdevDevice>, bool, Task<bool>> attempt, ZfsRoot? zfs = null)
    {
        if (!await stack.BuildUntilAsync(name, Limit, attempt))
        {
            throw InitCodes.NoDevice.Stop(
                $"{name} did not appear; {UdevDevice.Describe(UdevDatabase.All())}{stack.Complaints}{zfs?.Complaint}",
                "check root=, rd.md.uuid=, rd.luks.uuid= and rd.lvm.lv=; rootwait waits for ever");
        }
    }

    private async Task ResumeAsync(BootDeviceName swap, bool mayResume)
    {
        // A swap partition that was replaced must not keep the system from starting.
        if (!await stack.BuildUntilAsync($"resume={swap}", DeviceStack.Grace, (devices, _) => Task.FromResult(devices.Any(swap.Matches))))
        {
            boot.Warn($"resume={swap} did not appear, so a hibernated session is not resumed");
        }
        else if (mayResume && SystemFiles.Write("/sys/power/resume", UdevDatabase.All().First(swap.Matches).Number) is { } refusal)
        {
            boot.Warn($"cannot resume from {swap}: {refusal}");
        }
    }

    private async Task MountRootAsync(string name, ZfsRoot? zfs)
    {
        var flags = Access + (options.Flags is null ? "" : "," + options.Flags);
        if (zfs is null)
        {
            await MountAsync(options.Device!, SwitchRoot.Folder, options.FsType, flags);
            return;
        }

        await AwaitAsync(name, zfs.ImportAsync, zfs);
        await zfs.MountAsync(flags);
    }

    // With a merged /usr, init itself is there.
    private async Task MountUsrAsync(ZfsRoot? zfs)
    {
        const string Usr = SwitchRoot.Folder + "/usr";
        if (!Directory.Exists(Usr) || Directory.EnumerateFileSystemEntries(Usr).Any())
        {
            return;
        }

        if (UsrLine(new TargetRoot(SwitchRoot.Folder).ReadText("/etc/fstab") ?? "") is [var device, not "zfs" and var type, var flags]
            && device is ['/', 'd', 'e', 'v', '/', ..] or ['U' or 'L' or 'P', ..])
        {
            await MountAsync(BootDeviceName.Parse(device), Usr, type == "auto" ? null : type, $"{flags},{Access}".TrimStart(','));
        }
        else if (zfs is not null)
        {
            await zfs.MountUsrAsync();
        }
    }

    private Task MountAsync(BootDeviceName name, string folder, string? type, string flags)
    {
        var lastTry = "";
        return AwaitAsync($"the whole of {name}", async (devices, degraded) =>
        {
            if (devices.Where(name.Matches).OrderByDescending(found => found.HoldsFiles).FirstOrDefault() is not { } device)
            {
                return false;
            }

            // btrfs must be shown each of its devices, and says only that the mount failed when one is missing.
            var btrfs = (type ?? device.Type) == "btrfs";
            var members = devices.Where(other => btrfs && other.Type == "btrfs" && other.Uuid == device.Uuid);
            var all = flags + string.Concat(members.Select(member => $",device={member.Path}"));
            if (lastTry == (lastTry = $"{degraded} {all}"))
            {
                return false;
            }

            Task<ToolResult> TryAsync(string more) =>
                boot.TryAsync("busybox",
                    ["mount", "-t", type ?? (device.HoldsFiles ? device.Type : "auto"), "-o", all + more, device.Path, folder],
                    deadline: Planner.RunTool.LongDeadline);
            var result = await TryAsync("");
            if (!result.Succeeded && btrfs && degraded && (result = await TryAsync(",degraded")).Succeeded)
            {
                boot.Warn(InitCodes.Degraded.At(null, $"{name} starts without all its devices", "see 'btrfs filesystem show'"));
            }

            return result.Succeeded || (btrfs && !degraded ? false : throw InitCodes.BadRoot.Stop(
                $"cannot mount {name} ({device}): {BootContext.Complaint(result)}",
                "check rootfstype= and rootflags=, and that the image has this file system's driver"));
        });
    }

    // The kernel panics if the real init cannot start, so this is the last chance to say why.
    private string FindInit()
    {
        var root = new TargetRoot(SwitchRoot.Folder);
        bool Runs(string path) =>
            root.Resolve(path) is var file && File.Exists(file) && File.GetUnixFileMode(file).HasFlag(UnixFileMode.UserExecute);
        return (options.Init is { } given ? [given] : Inits).FirstOrDefault(Runs) ?? throw InitCodes.BadRoot.Stop(
            $"the root has no program {options.Init ?? Inits[0]}; it holds: {string.Join(' ', root.List("/").Take(30))}",
            "check root=, init= and, for btrfs, rootflags=subvol=");
    }
}
