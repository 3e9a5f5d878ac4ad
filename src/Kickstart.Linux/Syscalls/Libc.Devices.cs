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

/// <summary>What <c>statx</c> says of a file.</summary>
internal readonly record struct InodeStatus(
    uint Mode, uint Uid, uint Gid, uint Links, long Size, long Allocated, (long Device, long Inode) Identity, (long, uint) Modified);

internal static partial class Libc
{
    public const uint S_IFIFO = 0x1000;

    private const int AT_FDCWD = -100, AT_SYMLINK_NOFOLLOW = 0x100, STATX_TYPE = 1, STATX_BASIC_STATS = 0x7ff;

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

    /// <summary>Of a link itself; null when there is nothing at the path.</summary>
    public static InodeStatus? StatusOf(string path)
    {
        Span<byte> found = stackalloc byte[256];
        return ReadStatx(AT_FDCWD, path, AT_SYMLINK_NOFOLLOW, STATX_BASIC_STATS, found) < 0 ? null : new InodeStatus
        {
            Links = BitConverter.ToUInt32(found[16..]),
            Uid = BitConverter.ToUInt32(found[20..]),
            Gid = BitConverter.ToUInt32(found[24..]),
            Mode = BitConverter.ToUInt16(found[28..]),
            Identity = (BitConverter.ToInt64(found[136..]), BitConverter.ToInt64(found[32..])),
            Size = BitConverter.ToInt64(found[40..]),
            Allocated = BitConverter.ToInt64(found[48..]) * 512,
            Modified = (BitConverter.ToInt64(found[112..]), BitConverter.ToUInt32(found[120..])),
        };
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
