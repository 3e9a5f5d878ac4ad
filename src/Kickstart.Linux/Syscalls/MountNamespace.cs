using System.Collections;
using System.Text;

namespace Kickstart.Linux.Syscalls;

/// <summary>Gives this process mounts that no other sees, and that end with it.</summary>
internal static class MountNamespace
{
    private const string Marker = "KICKSTART_MOUNT_NAMESPACE";

    /// <summary>
    /// Starts this program again, in place, in a new namespace, and returns only there. A namespace belongs to one thread, and
    /// the runtime has several: only exec brings the whole process along.
    /// </summary>
    public static void Enter()
    {
        if (Environment.GetEnvironmentVariable(Marker) == Current())
        {
            Environment.SetEnvironmentVariable(Marker, null);
            return;
        }

        Libc.Check(Libc.Unshare(Libc.CLONE_NEWNS), "make a mount namespace");
        Libc.Check(Libc.Mount(null, "/", null, Libc.MS_REC | Libc.MS_SLAVE, null),
            "keep our mounts to ourselves (a chroot must first be bind-mounted onto itself)");
        Environment.SetEnvironmentVariable(Marker, Current());
        var arguments = Encoding.UTF8.GetString(File.ReadAllBytes("/proc/self/cmdline"))[..^1].Split('\0');
        var environment = Environment.GetEnvironmentVariables().Cast<DictionaryEntry>().Select(entry => $"{entry.Key}={entry.Value}");
        Libc.Check(Libc.Execve(Environment.ProcessPath ?? "/proc/self/exe", [.. arguments, null], [.. environment, null]), "start again");
    }

    private static string Current() => new FileInfo("/proc/thread-self/ns/mnt").LinkTarget ?? throw new IOException("/proc is not mounted");
}
