namespace Kickstart.Linux;

/// <summary>Tells whether this process runs in our boot image, and where its state is kept there.</summary>
internal static class Initramfs
{
    public const string StateFolder = "/run/kickstart";

    /// <summary>Whether this is the child of our init, and so may change the power state and the clock.</summary>
    public static bool IsWorker => Libc.ParentProcessId() == 1 && IsRoot() && InFirstNamespace();

    // A container made from the unpacked image has the marker and a PID 1 too, but not the kernel's own root and namespace.
    public static bool IsRoot()
    {
        const long Ramfs = 0x858458F6, Tmpfs = 0x01021994;
        Span<long> status = stackalloc long[32];
        return File.Exists(BootNeeds.MarkerFile) && Libc.FileSystemStatus("/", status) == 0 && status[0] is Ramfs or Tmpfs;
    }

    // The kernel gives its first PID namespace this fixed number.
    public static bool InFirstNamespace() => new FileInfo("/proc/self/ns/pid").LinkTarget is "pid:[4026531836]";

    /// <summary>Writes state that only the recovery from a crash reads. A full /run must not fail a run for the sake of that.</summary>
    public static void TryWriteState(Action write)
    {
        try
        {
            write();
        }
        catch (IOException)
        {
            // The report of a crash will say less.
        }
    }
}
