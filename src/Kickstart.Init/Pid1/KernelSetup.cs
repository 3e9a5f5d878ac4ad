namespace Kickstart.Init.Pid1;

/// <summary>Takes the machine from a bare kernel to one whose drivers are loaded and whose devices have their names.</summary>
internal sealed class KernelSetup(BootContext boot)
{
    private const string FirmwareVariables = "/sys/firmware/efi/efivars";

    public async Task RunAsync()
    {
        var (hooks, udev, options) = (new BootHooks(boot), new Udev(boot), boot.Options);
        WriteFiles();
        new BootClock(boot).AdvanceToBuild();
        await LoadKeymapAsync();
        await hooks.PassAsync("cmdline");
        await LoadDriversAsync(options.DriversFirst);
        await hooks.PassAsync("pre-udev");
        await udev.StartAsync();
        await hooks.PassAsync("pre-trigger");
        await Task.WhenAll(MountFirmwareVariablesAsync(), udev.ColdplugAsync());
        if (await LoadDriversAsync(options.DriversLast))
        {
            await udev.SettleAsync();
        }

        boot.Consoles.Reopen();
        await hooks.PassAsync("initqueue");
    }

    private static void Supply(string path, string text)
    {
        if (!Path.Exists(path))
        {
            File.WriteAllText(path, text);
        }
    }

    private static void Link(string path, string target)
    {
        if (!Path.Exists(path))
        {
            File.CreateSymbolicLink(path, target);
        }
    }

    private void WriteFiles()
    {
        var locks = StorageNeeds.Declared.Select(needs => needs.LockFolder).OfType<string>();
        foreach (var folder in (string[])["/tmp", "/var/tmp", "/root", "/run/lock", .. locks, "/etc/modprobe.d"])
        {
            Directory.CreateDirectory(folder);
        }

        Link("/etc/mtab", "/proc/self/mounts");
        Link("/var/run", "/run");
        Link("/dev/fd", "/proc/self/fd");
        Supply("/etc/hosts", "127.0.0.1 localhost\n::1 localhost\n");
        Supply("/etc/nsswitch.conf", "passwd: files\ngroup: files\nhosts: files dns\n");

        // Only where this file exists does a newer mdmon ask to outlive the switch to the root. Without mdmon, writes there hang.
        Supply("/etc/initrd-release", "ID=kickstart\n");

        // Under /run it also binds the real system's udevd, as it does with dracut.
        if (!boot.Options.Blacklist.IsEmpty)
        {
            File.WriteAllLines(Directory.CreateDirectory("/run/modprobe.d").FullName + "/initramfs-blacklist.conf",
                boot.Options.Blacklist.Select(driver => $"blacklist {driver}"));
        }
    }

    private async Task LoadKeymapAsync()
    {
        var keymap = File.Exists(BootNeeds.KeymapFile) ? await File.ReadAllBytesAsync(BootNeeds.KeymapFile) : null;
        if (keymap is not null && await boot.TryAsync("busybox", ["loadkmap"], keymap) is { Succeeded: false } result)
        {
            boot.Warn($"the keymap was not loaded: {result.Complaint}");
        }
    }

    private async Task<bool> LoadDriversAsync(ImmutableArray<string> drivers)
    {
        foreach (var driver in drivers)
        {
            if (await boot.TryAsync("modprobe", [driver]) is { Succeeded: false } result)
            {
                boot.Warn($"the driver {driver} was not loaded: {result.Complaint}");
            }
        }

        return !drivers.IsEmpty;
    }

    private async Task MountFirmwareVariablesAsync()
    {
        if (boot.Options is { File: not null } or { Discover: true } && Directory.Exists(FirmwareVariables))
        {
            await boot.LoadAsync("efivarfs");
            Libc.Mount("efivarfs", FirmwareVariables, "efivarfs", Libc.MS_NOSUID | Libc.MS_NODEV | Libc.MS_NOEXEC, null);
        }
    }
}
