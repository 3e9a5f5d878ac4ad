using Microsoft.Win32.SafeHandles;

namespace Kickstart.Executor.Probing.Formats;

/// <summary>One stretch of a block device or a file.</summary>
internal sealed record FileRegion(SafeFileHandle File, long Offset, long Length, int Sector) : ByteRegion(Offset, Length, Sector)
{
    /// <summary>Opens a device or an image file. The caller disposes of <see cref="File"/>.</summary>
    public static FileRegion Open(string path, long length, int sector)
    {
        // Not File.OpenHandle: that takes a BSD lock, which udevd and the partitioning tools heed.
        var descriptor = Libc.Check(Libc.Open(path, Libc.O_RDONLY | Libc.O_NONBLOCK | Libc.O_CLOEXEC), $"open {path}");

        // A disk's page cache does not see what was written through its partitions.
        _ = Libc.Fadvise(descriptor, 0, 0, Libc.POSIX_FADV_DONTNEED);
        return new FileRegion(new SafeFileHandle(descriptor, ownsHandle: true), 0, length, sector);
    }

    protected override void Fill(Span<byte> bytes, long position) => RandomAccess.Read(File, bytes, position);
}
