using System.Runtime.InteropServices;

namespace Kickstart.Linux.Syscalls;

// glibc has wrappers for these only since 2.36. Their numbers are the same on every architecture.
internal static partial class Libc
{
    private const int SYS_fsopen = 430, SYS_fsconfig = 431, FSOPEN_CLOEXEC = 1, FSCONFIG_SET_FLAG = 0, FSCONFIG_SET_STRING = 1;

    public static int FsOpen(string type) => (int)FsOpen(SYS_fsopen, type, FSOPEN_CLOEXEC);

    public static int FsConfig(int context, string key, string? value) =>
        (int)FsConfig(SYS_fsconfig, context, value is null ? FSCONFIG_SET_FLAG : FSCONFIG_SET_STRING, key, value, 0);

    [LibraryImport(Library, EntryPoint = "syscall", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint FsOpen(nint number, string type, nint flags);

    [LibraryImport(Library, EntryPoint = "syscall", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint FsConfig(nint number, nint context, nint command, string key, string? value, nint more);
}
