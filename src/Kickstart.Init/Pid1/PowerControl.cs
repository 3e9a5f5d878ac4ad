namespace Kickstart.Init.Pid1;

/// <summary>What follows a run, by the name that the "result" event gives it in lower case.</summary>
internal enum NextStep
{
    Reboot,
    Kexec,
    PowerOff,
    Halt,
    Boot,
    Wait,
}

/// <summary>Carries out the power commands.</summary>
internal sealed class PowerControl(BootContext boot)
{
    public const uint Restart = 0x01234567, Stop = 0xCDEF0123, SwitchOff = 0x4321FEDC, Jump = 0x45584543;

    // The first name is the newer one; the kernel means to drop the other.
    public static bool KernelIsLoaded =>
        (SystemFiles.Text("/sys/kernel/kexec/loaded") ?? SystemFiles.Text("/sys/kernel/kexec_loaded")) == "1";

    /// <summary>With no command we boot on into <c>root=</c> if there is one, and otherwise halt.</summary>
    public static NextStep Choose(Power? power, bool hasRoot, bool kernelLoaded) => power switch
    {
        null => hasRoot ? NextStep.Boot : NextStep.Halt,
        { Kind: PowerKind.PowerOff } => NextStep.PowerOff,
        { Kind: PowerKind.Halt } => NextStep.Halt,
        _ => power.Kexec && kernelLoaded ? NextStep.Kexec : NextStep.Reboot,
    };

    /// <summary>Never returns. As a kickstart command, halt means: reboot after a key press.</summary>
    public void Finish(Power? power, NextStep next)
    {
        if (power is { Eject: true })
        {
            Eject();
        }

        if (next == NextStep.Halt && !boot.Consoles.WaitForKey("kickstart: done; press a key to reboot"))
        {
            Act(NextStep.Halt);
        }

        if (next == NextStep.PowerOff)
        {
            Act(next);
        }

        if (power is { Kexec: true } && !KernelIsLoaded)
        {
            boot.Say("no kernel is loaded for --kexec, so this is a normal reboot");
        }

        Act(power is { Kexec: true } && KernelIsLoaded ? NextStep.Kexec : NextStep.Reboot);
    }

    /// <summary>Never returns.</summary>
    public void Act(NextStep step)
    {
        if (!Initramfs.IsWorker)
        {
            throw new InvalidOperationException("Only the initramfs's init changes the power state.");
        }

        var (doing, command) = step switch
        {
            NextStep.Kexec => ("starting the new system's kernel", Jump),
            NextStep.PowerOff => ("powering off", SwitchOff),
            NextStep.Halt => ("halting", Stop),
            _ => ("rebooting", Restart),
        };
        boot.Say(doing);
        Libc.Sync();
        boot.Consoles.Drain();
        Libc.Reboot(command);
        if (step != NextStep.Kexec)
        {
            throw InitCodes.ToolFailed.Stop($"{doing} failed: {Libc.LastError}");
        }

        boot.Say($"kexec failed ({Libc.LastError}), so this is a normal reboot");
        Act(NextStep.Reboot);
    }

    private void Eject()
    {
        const nuint LockDoor = 0x5329, OpenTray = 0x5309;
        Medium.Unmount();
        foreach (var drive in UdevDatabase.All().Where(device => device["ID_CDROM_MEDIA"] == "1"))
        {
            var descriptor = Libc.Open(drive.Path, Libc.O_RDONLY | Libc.O_NONBLOCK | Libc.O_CLOEXEC);
            if (descriptor < 0)
            {
                boot.Say($"cannot eject {drive.Path}: {Libc.LastError}");
                continue;
            }

            Libc.Ioctl(descriptor, LockDoor, 0);
            boot.Say(Libc.Ioctl(descriptor, OpenTray, 0) == 0 ? $"ejected {drive.Path}" : $"cannot eject {drive.Path}: {Libc.LastError}");
            Libc.Close(descriptor);
        }
    }
}
