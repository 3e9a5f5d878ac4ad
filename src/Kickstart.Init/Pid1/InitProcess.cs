using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Kickstart.Init.Pid1;

/// <summary>PID 1. It does little, because the kernel panics if it ends: a copy of this program does the work.</summary>
internal static class InitProcess
{
    public const string WorkerArgument = "--init-worker";

    /// <summary>Where the worker's standard error goes, and so the runtime's last words.</summary>
    public const string CrashFile = Initramfs.StateFolder + "/crash.log";

    private const string Program = "/init";
    private const string SearchPath = "/usr/sbin:/usr/bin:/sbin:/bin";
    private const PosixSignal UserSignal2 = (PosixSignal)12;

    /// <summary>Whether this is the kernel's first process, in our image.</summary>
    public static bool IsFirst => Environment.ProcessId == 1 && Initramfs.IsRoot() && MountProc() && Initramfs.InFirstNamespace();

    /// <summary>Never returns. The arguments are those that the kernel did not know, and belong to the real init.</summary>
    public static int Run(string[] arguments)
    {
        try
        {
            MountApiFileSystems();

            // What busybox's reboot and poweroff send, from a shell.
            using var reboot = On(PosixSignal.SIGTERM, PowerControl.Restart);
            using var powerOff = On(UserSignal2, PowerControl.SwitchOff);
            var status = RunWorker();
            if (status == 0 && SwitchRoot.IsReady)
            {
                SwitchRoot.Run(arguments);
            }

            // A fresh worker reports how the first one died, and then does what rd.shell and rd.emergency= ask.
            Say($"the installer ended twice, last with status {RunWorker(status.ToString())}\n{SystemFiles.TextOrEmpty(CrashFile)}");
        }
        catch (Exception failure)
        {
            Say(failure.Message);
        }

        Say("nothing more can be done; restart the machine");
        Thread.Sleep(Timeout.Infinite);
        return (int)ExitCode.Failed;
    }

    private static bool MountProc() =>
        Directory.Exists("/proc/self") || Mount("proc", "/proc", Libc.MS_NOSUID | Libc.MS_NODEV | Libc.MS_NOEXEC, null) == 0;

    private static void MountApiFileSystems()
    {
        const nuint Plain = Libc.MS_NOSUID | Libc.MS_NODEV;
        Libc.Check(Mount("sysfs", "/sys", Plain | Libc.MS_NOEXEC, null), "mount /sys");
        Libc.Check(Mount("devtmpfs", "/dev", Libc.MS_NOSUID, "mode=0755"), "mount /dev");
        Libc.Check(Mount("tmpfs", "/run", Plain, "mode=0755"), "mount /run");
        Mount("devpts", "/dev/pts", Libc.MS_NOSUID | Libc.MS_NOEXEC, "gid=5,mode=0620,ptmxmode=0666");
        Mount("tmpfs", "/dev/shm", Plain, null);
        Directory.CreateDirectory(Initramfs.StateFolder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
    }

    private static int Mount(string type, string target, nuint flags, string? options) =>
        Libc.Mount(type, Directory.CreateDirectory(target).FullName, type, flags, options);

    // The runtime reaps every orphan for PID 1, so there is no loop here.
    private static int RunWorker(params string[] arguments)
    {
        // The kernel turns unknown arguments such as ksfile= into variables, tokens and all: the worker gets none of them.
        var start = new ProcessStartInfo(Program, [WorkerArgument, .. arguments]);
        start.Environment.Clear();
        start.Environment["PATH"] = SearchPath;
        start.Environment["HOME"] = "/root";
        start.Environment["TERM"] = Environment.GetEnvironmentVariable("TERM") ?? "linux";
        foreach (var proxy in (string[])["http_proxy", "https_proxy", "no_proxy"])
        {
            if (Environment.GetEnvironmentVariable(proxy) is { } value)
            {
                start.Environment[proxy] = value;
            }
        }

        using var worker = Process.Start(start)!;
        worker.WaitForExit();
        return worker.ExitCode;
    }

    private static PosixSignalRegistration On(PosixSignal signal, uint command) => PosixSignalRegistration.Create(signal, context =>
    {
        context.Cancel = true;
        Libc.Sync();
        Libc.Reboot(command);
    });

    private static void Say(string text)
    {
        using var console = SerialLine.Open("/dev/console");
        console?.Write(System.Text.Encoding.UTF8.GetBytes($"kickstart: {text}\n"));
    }
}
