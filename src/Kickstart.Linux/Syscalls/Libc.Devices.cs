using System.Runtime.InteropServices;

namespace Kickstart.Linux.Syscalls;

/// <summary>What a path leads to: its kind and, for a device node, its numbers.</summary>
internal readonly record struct FileNode(uint Kind, uint Major, uint Minor)
{
    public bool IsBlock => Kind == Libc.S_IFBLK;

    public bool IsCharacter => Kind == Libc.S_IFCHR;

    public bool IsRegular => Kind == 0x8000;

    /// <summary>A block device's folder in sysfs.</summary>
    public string Sysfs => $"/sys/dev/block/{Major}:{Minor}";
}

internal static partial class Libc
{
    public const uint S_IFIFO = 0x1000;

    private const int AT_FDCWD = -100, STATX_TYPE = 1, STATX_UID = 8, STATX_GID = 0x10;

    /// <summary>Follows links; null when there is nothing at the path.</summary>
    public static FileNode? NodeAt(string path)
    {
        // Unlike struct stat, struct statx is laid out alike on every architecture.
        Span<byte> found = stackalloc byte[256];
        return ReadStatx(AT_FDCWD, path, 0, STATX_TYPE, found) < 0
            ? null
            : new FileNode(
                BitConverter.ToUInt16(found[28..]) & 0xf000u, BitConverter.ToUInt32(found[128..]), BitConverter.ToUInt32(found[132..]));
    }

    /// <summary>Follows links; null when there is nothing at the path.</summary>
    public static (uint Uid, uint Gid)? OwnerOf(string path)
    {
        Span<byte> found = stackalloc byte[256];
        return ReadStatx(AT_FDCWD, path, 0, STATX_UID | STATX_GID, found) < 0
            ? null
            : (BitConverter.ToUInt32(found[20..]), BitConverter.ToUInt32(found[24..]));
    }

    /// <summary>Waits until a descriptor has something to read, and says whether it has.</summary>
    public static bool WaitReadable(int descriptor, TimeSpan limit)
    {
        const short pollIn = 1;
        return PollPorts([new(descriptor, pollIn)], 1, (int)limit.TotalMilliseconds) > 0;
    }

    /// <summary>
    /// Lets the programs we start die of a broken pipe, as <c>yes | head</c> needs. The runtime ignores SIGPIPE, and a child inherits
    /// that; it does not inherit a handler, so any function without effects will do.
    /// </summary>
    public static void StopIgnoringBrokenPipes() =>
        _ = SetSignalHandler(13, NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), "getpid"));

    [LibraryImport(Library, EntryPoint = "statx", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int ReadStatx(int folder, string path, int flags, uint mask, Span<byte> found);
}
