using System.Collections;

namespace Kickstart.Init.RootBoot;

/// <summary>Hands the machine to the init of the mounted root. The worker prepares it, and PID 1 carries it out.</summary>
internal static class SwitchRoot
{
    public const string Folder = "/sysroot";

    private const string Order = Initramfs.StateFolder + "/next-init";

    public static bool IsReady => File.Exists(Order);

    public static void Prepare(string init) => File.WriteAllText(Order, init);

    public static void Run(string[] arguments)
    {
        const int BrokenPipe = 13, DefaultHandler = 0;
        var init = File.ReadAllText(Order);
        File.Delete(Order);

        KillOthers();
        foreach (var folder in (string[])["/dev", "/proc", "/sys", "/run"])
        {
            if (Libc.Mount(folder, Folder + folder, null, Libc.MS_MOVE, null) < 0)
            {
                Libc.Umount2(folder, Libc.MNT_DETACH);
            }
        }

        // The runtime ignores SIGPIPE, which every program on the new system would inherit.
        Libc.SetSignalHandler(BrokenPipe, DefaultHandler);
        var environment = Environment.GetEnvironmentVariables().Cast<DictionaryEntry>()
            .Where(entry => entry.Key is not "ksfile").Select(entry => $"{entry.Key}={entry.Value}");
        var busybox = ThisUser.FindProgram("busybox") ?? "busybox";
        Libc.Check(Libc.Execve(busybox, ["switch_root", Folder, init, .. arguments, null], [.. environment, null]), "run switch_root");
    }

    /// <summary>
    /// A process that stayed would keep its part of the initramfs in memory. One that the root depends on, such as mdmon, says so
    /// with an @ before its name, as systemd has it. All are stopped meanwhile, so that none starts another.
    /// </summary>
    private static void KillOthers()
    {
        const int Everyone = -1, Continue = 18, Stop = 19;
        Libc.Kill(Everyone, Stop);
        foreach (var name in SystemFiles.Names("/proc"))
        {
            if (int.TryParse(name, out var process) && process != 1 && SystemFiles.Bytes($"/proc/{name}/cmdline") is [not (byte)'@', ..])
            {
                Libc.Kill(process, Libc.SIGKILL);
            }
        }

        Libc.Kill(Everyone, Continue);
    }
}
