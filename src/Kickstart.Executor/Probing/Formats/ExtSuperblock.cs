namespace Kickstart.Executor.Probing.Formats;

/// <summary>The sizes in the superblock of ext2, ext3 and ext4.</summary>
internal static class ExtSuperblock
{
    private const int BlocksLow = 0x4, LogBlockSize = 0x18, Incompatible = 0x60, BlocksHigh = 0x150, Is64Bit = 0x80;

    // mke2fs and resize2fs leave out a last group that is too small for its own tables.
    private static readonly ByteSize LeastGroup = ByteSize.MiB(16);

    public static ByteSize BlockSize(Device device) => BlockSize(Read(device));

    /// <summary>Whether the file system could grow within its device.</summary>
    public static bool LeavesRoom(Device device)
    {
        var fields = Read(device);
        var blocks = fields.U32(BlocksLow) + ((fields.I32(Incompatible) & Is64Bit) == 0 ? 0 : fields.U32(BlocksHigh) << 32);
        return blocks <= (device.Size - LeastGroup) / BlockSize(fields);
    }

    private static ByteSize BlockSize(byte[] fields) => new(1024L << fields.I32(LogBlockSize));

    private static byte[] Read(Device device) => FileRegion.ReadFrom(device, bytes => bytes.Read(1024, 1024));
}
