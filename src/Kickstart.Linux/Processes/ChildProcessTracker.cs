using System.Diagnostics;

namespace Kickstart.Linux.Processes;

/// <summary>
/// The running programs of init's worker. When memory runs out the kernel takes such a program and not the worker, which can
/// report that. Should the worker die all the same, the next one finds them here. On any other system this does nothing.
/// </summary>
internal static class ChildProcessTracker
{
    private const string Folder = Initramfs.StateFolder + "/running", Score = "1000";
    private const string UnkillableFolder = Initramfs.StateFolder + "/unkillable";

    private static readonly bool Applies = Initramfs.IsWorker;

    /// <summary>Begins the text of a shell that starts programs at once: those might come before <see cref="Mark"/> does.</summary>
    public static string ShellPreamble => Applies ? $"echo {Score} >/proc/self/oom_score_adj\n" : "";

    /// <param name="unkillable">It moves or mends kept data, so it is waited for and never offered to the kernel.</param>
    public static IDisposable? Mark(int process, bool unkillable = false)
    {
        if (!Applies)
        {
            return null;
        }

        if (!unkillable)
        {
            _ = SystemFiles.Write($"/proc/{process}/oom_score_adj", Score);
        }

        var mark = $"{(unkillable ? UnkillableFolder : Folder)}/{process}";
        Initramfs.TryWriteState(() => Directory.CreateDirectory(mark));
        return new OnDispose(() => Initramfs.TryWriteState(() => Directory.Delete(mark)));
    }

    /// <summary>Kills those that a dead worker was waiting for, with their children. A daemon of an ended %pre stays.</summary>
    public static void KillLeftovers()
    {
        foreach (var name in SystemFiles.Names(Folder))
        {
            try
            {
                using var process = Process.GetProcessById(int.Parse(name));
                process.Kill(entireProcessTree: true);
            }
            catch (ArgumentException)
            {
                // It has ended by itself.
            }
        }
    }

    public static async Task AwaitUnkillableAsync(Action<string> say)
    {
        foreach (var process in SystemFiles.Names(UnkillableFolder))
        {
            if (SystemFiles.Text($"/proc/{process}/comm") is { } name)
            {
                say($"Waiting for {name}, which is changing kept data; do not restart the machine");
            }

            while (Directory.Exists($"/proc/{process}"))
            {
                await Task.Delay(200);
            }
        }
    }
}
