using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Kickstart.Linux.Syscalls;

internal static partial class Libc
{
    public const int F_SETPIPE_SZ = 1031, POSIX_FADV_DONTNEED = 4;
    public const uint MFD_CLOEXEC = 1;

    /// <summary>Not File.OpenHandle: that takes a BSD lock, which udevd and the partitioning tools heed.</summary>
    public static SafeFileHandle OpenHandle(string path, int flags) =>
        new(Check(Open(path, flags | O_CLOEXEC), $"open {path}"), ownsHandle: true);

    /// <summary>Its number, which holds while the handle is open.</summary>
    public static int Descriptor(this SafeHandle handle) => (int)handle.DangerousGetHandle();

    /// <summary>fsync, where the file knows it. .NET's own FlushToDisk lets an I/O error pass for success.</summary>
    public static void Flush(SafeHandle file, string name) => Check(Fsync(file) < 0 && Errno != EINVAL ? -1 : 0, $"write to {name}");

    /// <summary>Renames any kind of entry, and replaces one only if told to. ZFS 2.1 does not know renameat2's flag for that.</summary>
    public static void Move(string from, string to, bool replace = false) =>
        Check(!replace && Path.Exists(to) ? throw new IOException($"cannot make {to}: it exists") : Rename(from, to), $"make {to}");

    /// <summary>Returns the error number, not -1.</summary>
    [LibraryImport(Library, EntryPoint = "posix_fadvise")]
    public static partial int Fadvise(int descriptor, long offset, long length, int advice);

    [LibraryImport(Library, EntryPoint = "memfd_create", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int MemfdCreate(string name, uint flags);

    [LibraryImport(Library, EntryPoint = "fcntl", SetLastError = true)]
    public static partial int Fcntl(SafeHandle descriptor, int command, int argument);

    [LibraryImport(Library, EntryPoint = "syncfs", SetLastError = true)]
    public static partial int SyncFs(int descriptor);

    [LibraryImport(Library, EntryPoint = "lsetxattr", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int LSetXattr(string path, string name, ReadOnlySpan<byte> value, nuint size, int flags);

    [LibraryImport(Library, EntryPoint = "fsync", SetLastError = true)]
    private static partial int Fsync(SafeHandle file);

    [LibraryImport(Library, EntryPoint = "rename", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Rename(string from, string to);
}
