using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Kickstart.Executor.Probing.Formats;

/// <summary>A partition table as libblkid found it.</summary>
/// <param name="Type">In its words: gpt, dos, sun, or PMBR for a protective MBR without a valid GPT.</param>
/// <param name="MagicOffset">Where the header that it used lies.</param>
internal sealed record FoundTable(string Type, string? Uuid, long MagicOffset, ImmutableArray<Partition> Partitions)
{
    /// <summary>The type of a table whose partitions libblkid gave up on.</summary>
    public const string Unlisted = "unlisted";
}

/// <summary>
/// util-linux's libblkid, the judge of signatures for udev, mount and lsblk. Calling it in this process spares a program start
/// for every disk and partition.
/// </summary>
internal static partial class Blkid
{
    public const string Library = "libblkid.so.1";

    private const int Label = 1 << 1, Uuid = 1 << 3, Type = 1 << 5, BadChecksum = 1 << 10;
    private const int PartitionMagic = 1 << 3;
    private const int Found = 0, Failed = -1, Ambivalent = -2;

    public static bool IsPresent { get; } = NativeLibrary.TryLoad(Library, out _);

    /// <summary>The signature on a region. One that is damaged, or one of several, still counts: the region is not blank.</summary>
    public static Content? Content(ByteRegion region) => region.Length == 0 ? null : With(region, probe =>
    {
        _ = blkid_probe_set_superblocks_flags(probe, Label | Uuid | Type | BadChecksum);
        var result = blkid_do_safeprobe(probe);
        if (result == Ambivalent)
        {
            blkid_reset_probe(probe);
            result = blkid_do_probe(probe);
        }

        return Checked(result) == Found && Value(probe, "TYPE") is { } type
            ? new Content(type) { Label = Value(probe, "LABEL"), Uuid = Value(probe, "UUID") }
            : null;
    });

    /// <summary>The table on a region; its partitions have no names yet.</summary>
    public static FoundTable? Table(ByteRegion region) => With(region, probe =>
    {
        _ = blkid_probe_enable_superblocks(probe, 0);
        _ = blkid_probe_enable_partitions(probe, 1);
        _ = blkid_probe_set_partitions_flags(probe, PartitionMagic);
        if (Checked(blkid_do_safeprobe(probe)) != Found || Value(probe, "PTTYPE") is not { } type)
        {
            return null;
        }

        var (uuid, magic) = (Value(probe, "PTUUID"), long.Parse(Value(probe, "PTMAGIC_OFFSET") ?? "0"));

        // No list means a failure, and not an empty table.
        return blkid_probe_get_partitions(probe) is not 0 and var list ? new FoundTable(type, uuid, magic, [.. Partitions(list, type)])
            : Libc.Errno == Libc.EIO ? throw new IOException(Libc.LastError)
            : new FoundTable(FoundTable.Unlisted, uuid, magic, []);
    });

    private static IEnumerable<Partition> Partitions(nint list, string tableType)
    {
        for (var index = 0; index < blkid_partlist_numof_partitions(list); index++)
        {
            var entry = blkid_partlist_get_partition(list, index);

            // The slices of a BSD or Solaris label within a partition are that partition's content.
            if (Text(blkid_parttable_get_type(blkid_partition_get_table(entry))) == tableType)
            {
                var (start, size) = (blkid_partition_get_start(entry), blkid_partition_get_size(entry));
                yield return new Partition("", blkid_partition_get_partno(entry), new ByteSize(start * 512), new ByteSize(size * 512))
                {
                    Type = Text(blkid_partition_get_type_string(entry)) ?? $"0x{blkid_partition_get_type(entry):x}",
                    Bootable = tableType == "dos" && blkid_partition_get_flags(entry) == 0x80,
                    Uuid = Text(blkid_partition_get_uuid(entry)),
                    Label = Text(blkid_partition_get_name(entry)),
                };
            }
        }
    }

    /// <summary>libblkid reads only files, so it gets a copy of a mapped region's two ends, where the signatures lie.</summary>
    private static T With<T>(ByteRegion region, Func<nint, T> look)
    {
        const int End = 1 << 20;
        if (region is FileRegion file)
        {
            return With(file, look);
        }

        using var copy = new SafeFileHandle(Libc.Check(Libc.MemfdCreate("signatures", Libc.MFD_CLOEXEC), "make a file in memory"), true);
        var count = (int)Math.Min(End, region.Length);
        RandomAccess.Write(copy, region.Read(0, count), 0);
        RandomAccess.Write(copy, region.Read(region.Length - count, count), region.Length - count);
        return With(new FileRegion(copy, 0, region.Length, region.Sector), look);
    }

    private static T With<T>(FileRegion region, Func<nint, T> look)
    {
        var (probe, descriptor) = (blkid_new_probe(), region.File.Descriptor());
        try
        {
            Checked(probe == 0 ? Failed : blkid_probe_set_device(probe, descriptor, region.Offset, region.Length));
            _ = blkid_probe_set_sectorsize(probe, (uint)region.Sector);
            return look(probe);
        }
        finally
        {
            blkid_free_probe(probe);
            GC.KeepAlive(region.File);
        }
    }

    // The manual gives -1 for every error, but in util-linux 2.38 a read that fails gives its negated errno.
    private static int Checked(int result) => result is < 0 and not Ambivalent ? throw new IOException(Libc.LastError) : result;

    private static string? Value(nint probe, string name) =>
        blkid_probe_lookup_value(probe, name, out var data, 0) == 0 ? Text(data) : null;

    private static string? Text(nint text) => Marshal.PtrToStringUTF8(text) is { Length: > 0 } found ? found : null;

    [LibraryImport(Library, SetLastError = true)]
    private static partial nint blkid_new_probe();

    [LibraryImport(Library)]
    private static partial void blkid_free_probe(nint probe);

    [LibraryImport(Library)]
    private static partial void blkid_reset_probe(nint probe);

    [LibraryImport(Library, SetLastError = true)]
    private static partial int blkid_probe_set_device(nint probe, int descriptor, long offset, long size);

    [LibraryImport(Library)]
    private static partial int blkid_probe_set_sectorsize(nint probe, uint size);

    [LibraryImport(Library)]
    private static partial int blkid_probe_enable_superblocks(nint probe, int enable);

    [LibraryImport(Library)]
    private static partial int blkid_probe_set_superblocks_flags(nint probe, int flags);

    [LibraryImport(Library)]
    private static partial int blkid_probe_enable_partitions(nint probe, int enable);

    [LibraryImport(Library)]
    private static partial int blkid_probe_set_partitions_flags(nint probe, int flags);

    [LibraryImport(Library, SetLastError = true)]
    private static partial int blkid_do_safeprobe(nint probe);

    [LibraryImport(Library, SetLastError = true)]
    private static partial int blkid_do_probe(nint probe);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int blkid_probe_lookup_value(nint probe, string name, out nint data, nint length);

    [LibraryImport(Library, SetLastError = true)]
    private static partial nint blkid_probe_get_partitions(nint probe);

    [LibraryImport(Library)]
    private static partial int blkid_partlist_numof_partitions(nint list);

    [LibraryImport(Library)]
    private static partial nint blkid_partlist_get_partition(nint list, int index);

    [LibraryImport(Library)]
    private static partial nint blkid_partition_get_table(nint partition);

    [LibraryImport(Library)]
    private static partial nint blkid_parttable_get_type(nint table);

    [LibraryImport(Library)]
    private static partial int blkid_partition_get_partno(nint partition);

    [LibraryImport(Library)]
    private static partial long blkid_partition_get_start(nint partition);

    [LibraryImport(Library)]
    private static partial long blkid_partition_get_size(nint partition);

    [LibraryImport(Library)]
    private static partial int blkid_partition_get_type(nint partition);

    [LibraryImport(Library)]
    private static partial nint blkid_partition_get_type_string(nint partition);

    [LibraryImport(Library)]
    private static partial ulong blkid_partition_get_flags(nint partition);

    [LibraryImport(Library)]
    private static partial nint blkid_partition_get_uuid(nint partition);

    [LibraryImport(Library)]
    private static partial nint blkid_partition_get_name(nint partition);
}
