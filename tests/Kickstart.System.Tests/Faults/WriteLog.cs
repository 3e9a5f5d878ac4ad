using System.Buffers.Binary;

namespace Kickstart.SystemTests.Faults;

/// <summary>Every write and flush that a guest sent to a disk, as QEMU's blklogwrites driver records them.</summary>
internal sealed class WriteLog
{
    private const int Sector = 512;
    private const long Magic = 0x6a736677736872, FlushFlag = 1, DiscardFlag = 4;

    private readonly List<(long Offset, ReadOnlyMemory<byte> Bytes)> writes = [];

    public WriteLog(string path)
    {
        var log = File.ReadAllBytes(path);
        long Number(int at) => BinaryPrimitives.ReadInt64LittleEndian(log.AsSpan(at));

        Assert.Equal(Magic, Number(0));
        for (var (at, left) = (Sector, Number(16)); left > 0; left--)
        {
            var (flags, length) = (Number(at + 16), (Number(at + 16) & DiscardFlag) == 0 ? (int)Number(at + 8) * Sector : 0);
            if ((flags & FlushFlag) != 0 && writes.Count > Flushes[^1])
            {
                Flushes.Add(writes.Count);
            }

            if (length > 0)
            {
                writes.Add((Number(at) * Sector, log.AsMemory(at + Sector, length)));
            }

            at += Sector + length;
        }
    }

    /// <summary>How many writes had been sent at the start, and at each flush.</summary>
    public List<int> Flushes { get; } = [0];

    /// <summary>QEMU's arguments for a virtio disk that is logged.</summary>
    public static string[] Disk(string image, string log)
    {
        File.WriteAllBytes(log, []);
        return
        [
            "-blockdev", QemuArguments.Settings(
                "driver=blklogwrites", "node-name=logged", $"log-sector-size={Sector}", "file.driver=file", $"file.filename={image}",
                "file.cache.no-flush=on", "log.driver=file", $"log.filename={log}", "log.cache.no-flush=on"),
            "-device", "virtio-blk-pci,drive=logged",
        ];
    }

    /// <summary>
    /// Turns the disk as it was into the disk of a drive that lost power just before a flush. Of the writes since the flush
    /// before that, its cache had passed on some, in no order.
    /// </summary>
    public void Replay(string image, int flush, Random random)
    {
        using var disk = File.OpenHandle(image, access: FileAccess.Write);
        foreach (var (index, write) in writes.Take(Flushes[flush]).Index())
        {
            if (index < Flushes[flush - 1] || random.Next(2) == 0)
            {
                RandomAccess.Write(disk, write.Bytes.Span, write.Offset);
            }
        }
    }
}
