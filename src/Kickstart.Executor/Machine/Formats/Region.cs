using Microsoft.Win32.SafeHandles;

namespace Kickstart.Executor;

/// <summary>
/// A stretch of a block device that is open for reading. Partitions, stopped mirrors and inactive volumes are read as
/// stretches of what they lie on, so none needs a device node.
/// </summary>
internal sealed record Region(SafeFileHandle File, long Offset, long Length, int Sector)
{
    public int Descriptor => (int)File.DangerousGetHandle();

    /// <summary>Opens a device or an image file. The caller disposes of <see cref="File"/>.</summary>
    public static Region Open(string path, long length, int sector)
    {
        // Not File.OpenHandle: that takes a BSD lock, which udevd and the partitioning tools heed.
        var descriptor = Libc.Check(Libc.Open(path, Libc.O_RDONLY | Libc.O_NONBLOCK | Libc.O_CLOEXEC), $"open {path}");

        // A disk's page cache does not see what was written through its partitions.
        _ = Libc.Fadvise(descriptor, 0, 0, Libc.POSIX_FADV_DONTNEED);
        return new Region(new SafeFileHandle(descriptor, ownsHandle: true), 0, length, sector);
    }

    /// <summary>The part of a stretch that lies within this one.</summary>
    public Region Slice(long offset, long length)
    {
        offset = Math.Clamp(offset, 0, Length);
        return this with { Offset = Offset + offset, Length = Math.Clamp(length, 0, Length - offset) };
    }

    /// <summary>What lies outside the region reads as zeros.</summary>
    public byte[] Read(long offset, int count)
    {
        var bytes = new byte[count];
        if (offset >= 0 && offset < Length)
        {
            RandomAccess.Read(File, bytes.AsSpan(0, (int)Math.Min(count, Length - offset)), Offset + offset);
        }

        return bytes;
    }
}
