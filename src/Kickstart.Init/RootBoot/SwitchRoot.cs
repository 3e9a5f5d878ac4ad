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
        const int Everyone = -1, BrokenPipe = 13, DefaultHandler = 0;
        var init = File.ReadAllText(Order);
        File.Delete(Order);

        // A process that stayed would keep its part of the initramfs in memory.
        Libc.Kill(Everyone, Libc.SIGKILL);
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
}
