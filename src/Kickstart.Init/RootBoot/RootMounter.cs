namespace Kickstart.Init.RootBoot;

/// <summary>An ordinary boot: finds <c>root=</c>, resumes or mounts it, and leaves it ready for PID 1 to switch to.</summary>
internal sealed class RootMounter
{
    private static readonly string[] Inits = ["/sbin/init", "/etc/init", "/bin/init", "/usr/lib/systemd/systemd", "/bin/sh"];

    private readonly BootContext boot;
    private readonly RootOptions options;
    private readonly BootHost host;
    private readonly DeviceStack stack;
    private readonly BootHooks hooks;
    private readonly INamedRoot? named;

    public RootMounter(BootContext boot, RootOptions options, BootHost host)
    {
        (this.boot, this.options, this.host, hooks) = (boot, options, host, new BootHooks(boot));
        (stack, named) = (new DeviceStack(boot, options, host), options.NamedRoot?.Invoke(host));
    }

    private TimeSpan Limit => options.Wait ?? boot.Options.DeviceTimeout;

    private string Access => options.Writable ? "rw" : "ro";

    private static bool IsMounted => SystemFiles.TextOrEmpty("/proc/mounts").Contains($" {SwitchRoot.Folder} ", StringComparison.Ordinal);

    public static string NotFoundHelp()
    {
        string[] names = ["root=", .. StorageTechnologies.All.Select(technology => technology.Needs.RootArgument).OfType<string>()];
        return $"check {string.Join(", ", names[..^1])} and {names[^1]}; rootwait waits for ever";
    }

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
        var name = $"the root {(options.Network.IsRoot ? "on " : "")}{options.Name}";

        // A network block device is there before it is connected, without a size.
        bool IsRoot(UdevDevice device) =>
            named?.IsMember(device) ?? (options.Device!.Matches(device) && new BlockNode(device.Name).Size > 0);
        await AwaitAsync(name, round => Task.FromResult(named is { IsRemote: true } || round.Devices.Any(IsRoot)));
        if (options.Resume is { } swap)
        {
            await ResumeAsync(swap, mayResume);
        }

        await hooks.PassAsync("pre-mount");
        await hooks.PassAsync("mount");
        if (!IsMounted)
        {
            await MountRootAsync(name);
        }

        await MountUsrAsync();
        await hooks.PassAsync("pre-pivot");
        var init = FindInit();
        await hooks.PassAsync("cleanup");
        await new Udev(boot).StopAsync();
        boot.Trace("switching root");
        boot.Say($"starting {init} on {options.Name}");
        SwitchRoot.Prepare(init);
    }

    private async Task AwaitAsync(string name, Func<BootRound, Task<bool>> attempt, INamedRoot? root = null)
    {
        if (!await stack.BuildUntilAsync(name, Limit, attempt))
        {
            throw InitCodes.NoDevice.Stop(
                $"{name} did not appear; {UdevDevice.Describe(UdevDatabase.All())}{host.Complaints}{root?.Complaint}",
                NotFoundHelp());
        }
    }

    private async Task ResumeAsync(BootDeviceName swap, bool mayResume)
    {
        // A swap partition that was replaced must not keep the system from starting.
        if (!await stack.BuildUntilAsync($"resume={swap}", DeviceStack.Grace, round => Task.FromResult(round.Devices.Any(swap.Matches))))
        {
            boot.Warn($"resume={swap} did not appear, so a hibernated session is not resumed");
        }
        else if (mayResume && SystemFiles.Write("/sys/power/resume", UdevDatabase.All().First(swap.Matches).Number) is { } refusal)
        {
            boot.Warn($"cannot resume from {swap}: {refusal}");
        }
    }

    private async Task MountRootAsync(string name)
    {
        var flags = Access + (options.Flags is null ? "" : "," + options.Flags);
        if (named is null)
        {
            await MountAsync(options.Device!, SwitchRoot.Folder, options.FsType, flags);
            return;
        }

        await AwaitAsync(name, named.ActivateAsync, named);
        await named.MountAsync(flags);
    }

    // With a merged /usr, init itself is there.
    private async Task MountUsrAsync()
    {
        const string Usr = SwitchRoot.Folder + "/usr";
        if (!Directory.Exists(Usr) || Directory.EnumerateFileSystemEntries(Usr).Any())
        {
            return;
        }

        if (UsrLine(new TargetRoot(SwitchRoot.Folder).ReadText("/etc/fstab") ?? "") is [var device, var type, var flags]
            && !StorageTechnologies.With<INamedRootActivation>().Any(technology => technology.FsType == type)
            && device is ['/', 'd', 'e', 'v', '/', ..] or ['U' or 'L' or 'P', ..])
        {
            await MountAsync(BootDeviceName.Parse(device), Usr, type == "auto" ? null : type, $"{flags},{Access}".TrimStart(','));
        }
        else if (named is not null)
        {
            await named.MountUsrAsync();
        }
    }

    private Task MountAsync(BootDeviceName name, string folder, string? type, string flags)
    {
        var lastTry = "";
        return AwaitAsync($"the whole of {name}", async round =>
        {
            if (round.Devices.Where(name.Matches).OrderByDescending(found => found.HoldsFiles).FirstOrDefault() is not { } device)
            {
                return false;
            }

            var spanning = StorageTechnologies.Signing(type ?? device.Type) as ISpanningFileSystem;
            var all = string.Join(',', (spanning?.MemberOptions(device, round.Devices) ?? []).Prepend(flags));
            var thisTry = $"{round.Degraded} {all}";
            if (thisTry == lastTry)
            {
                return false;
            }

            lastTry = thisTry;
            Task<ToolResult> TryAsync(string given) => host.TryAsync(
                "busybox", ["mount", "-t", type ?? (device.HoldsFiles ? device.Type : "auto"), "-o", given, device.Path, folder],
                slow: true);
            var result = await TryAsync(all);
            if (!result.Succeeded && spanning is not null)
            {
                if (!round.Degraded)
                {
                    return false;
                }

                result = await TryAsync($"{all},{spanning.DegradedOption}");
                if (result.Succeeded)
                {
                    boot.Warn(RootCodes.Degraded.At(null, $"{name} starts without all its devices", spanning.DegradedHelp));
                }
            }

            return result.Succeeded ? true : throw RootCodes.BadRoot.Stop(
                $"cannot mount {name} ({device}): {result.Complaint}",
                "check rootfstype= and rootflags=, and that the image has this file system's driver");
        });
    }

    // The kernel panics if the real init cannot start, so this is the last chance to say why.
    private string FindInit()
    {
        var root = new TargetRoot(SwitchRoot.Folder);
        bool Runs(string path) =>
            root.Resolve(path) is var file && File.Exists(file) && File.GetUnixFileMode(file).HasFlag(UnixFileMode.UserExecute);
        return (options.Init is { } given ? [given] : Inits).FirstOrDefault(Runs) ?? throw RootCodes.BadRoot.Stop(
            $"the root has no program {options.Init ?? Inits[0]}; it holds: {string.Join(' ', root.List("/").Take(30))}",
            "check root=, init= and, for btrfs, rootflags=subvol=");
    }
}
