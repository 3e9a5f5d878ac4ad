using System.Runtime.InteropServices;

namespace Kickstart.Linux.Syscalls;

/// <summary>The calls that only the initramfs's init makes.</summary>
internal static partial class Libc
{
    [LibraryImport(Library, EntryPoint = "getppid")]
    public static partial int ParentProcessId();

    [LibraryImport(Library, EntryPoint = "statfs", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int FileSystemStatus(string path, Span<long> status);

    [LibraryImport(Library, EntryPoint = "reboot", SetLastError = true)]
    public static partial int Reboot(uint command);

    [LibraryImport(Library, EntryPoint = "clock_settime", SetLastError = true)]
    public static partial int SetClock(int clock, ReadOnlySpan<long> secondsAndNanoseconds);

    [LibraryImport(Library, EntryPoint = "klogctl", SetLastError = true)]
    public static partial int KernelLog(int action, Span<byte> buffer, int length);

    [LibraryImport(Library, EntryPoint = "dup2", SetLastError = true)]
    public static partial int DuplicateOnto(int descriptor, int target);

    [LibraryImport(Library, EntryPoint = "write", SetLastError = true)]
    public static partial nint WritePort(int descriptor, ReadOnlySpan<byte> bytes, nint count);
}
