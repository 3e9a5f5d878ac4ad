using Microsoft.Win32.SafeHandles;

namespace Kickstart.Executor.Probing.Formats;

/// <summary>One stretch of a block device or a file.</summary>
internal sealed record FileRegion(SafeFileHandle File, long Offset, long Length, int Sector) : ByteRegion(Offset, Length, Sector)
{
    /// <summary>Opens a device or an image file. The caller disposes of <see cref="File"/>.</summary>
    public static FileRegion Open(string path, long length, int sector)
    {
        var file = Libc.OpenHandle(path, Libc.O_RDONLY | Libc.O_NONBLOCK);

        // A disk's page cache does not see what was written through its partitions.
        _ = Libc.Fadvise(file.Descriptor(), 0, 0, Libc.POSIX_FADV_DONTNEED);
        return new FileRegion(file, 0, length, sector);
    }

    /// <summary>Has a device open for one reading.</summary>
    public static T ReadFrom<T>(Device device, Func<ByteRegion, T> read)
    {
        var bytes = Open(device.Path!, device.Size.Bytes, 512);
        using var file = bytes.File;
        return read(bytes);
    }

    protected override void Fill(Span<byte> bytes, long position) => RandomAccess.Read(File, bytes, position);
}
