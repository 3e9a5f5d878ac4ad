using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Kickstart.Executor.Payloads;

/// <summary>What an image is, told by its first bytes.</summary>
/// <param name="Name">An archive's, the kernel's name for a file system, or QEMU's for a disk.</param>
/// <param name="MountOptions">For a file system: what mounts it without writing to it.</param>
internal sealed record PayloadFormat(string Name, string? MountOptions = null)
{
    /// <summary>Enough to reach the last signature, which is btrfs's.</summary>
    public const int HeadSize = 68 * 1024;

    public static readonly PayloadFormat Tar = new("tar"), Cpio = new("cpio"), Zip = new("zip");

    /// <summary>Whole disks.</summary>
    public static readonly PayloadFormat Raw = new("raw"), Qcow2 = new("qcow2"), Vmdk = new("vmdk");

    /// <summary>Only as a disk's partition. By itself it would be taken for a disk.</summary>
    public static readonly PayloadFormat Fat = new("vfat", "ro") { Extract = (file, folder) => ["mcopy", "-s", "-i", file, "::/", folder] };

    /// <summary>For a file system: how many bytes its superblock says that it has.</summary>
    public long Length { get; private init; }

    /// <summary>For a file system: the command that copies it from a file into a new folder without mounting it.</summary>
    public Func<string, string, string[]>? Extract { get; private init; }

    /// <summary>Whether that command gives the files their modes, also when root does not run it.</summary>
    public bool ExtractsModes { get; private init; } = true;

    public bool IsFileSystem => MountOptions is not null;

    public bool IsDisk => this == Raw || this == Qcow2 || this == Vmdk;

    public bool NeedsSeeking => IsFileSystem || IsDisk || this == Zip;

    public string Tool => IsFileSystem || this == Raw ? "mount" : IsDisk ? "qemu-img" : this == Tar ? "tar" : "bsdtar";

    public static PayloadFormat? Of(ReadOnlySpan<byte> head) => head switch
    {
        _ when TarHeader.IsValid(head) => Tar,
        [(byte)'P', (byte)'K', 3, 4, ..] => Zip,
        [0xc7, 0x71, ..] or [0x71, 0xc7, ..] => Cpio,
        _ when head.StartsWith("07070"u8) => Cpio,
        [(byte)'Q', (byte)'F', (byte)'I', 0xfb, ..] when head.Length >= 512 => Qcow2,
        _ when head.StartsWith("KDMV"u8) && head.Length >= 512 => Vmdk,
        { Length: >= 96 } when head.StartsWith("hsqs"u8) => new("squashfs", "ro")
        {
            Length = ReadInt64LittleEndian(head[40..]),
            Extract = (file, folder) => ["unsquashfs", "-quiet", "-no-progress", "-no-xattrs", "-force", "-dest", folder, file],
        },
        { Length: < 2048 } => null,
        _ when head.StartsWith("XFSB"u8) => new("xfs", "ro,norecovery,nouuid")
        {
            Length = ReadInt64BigEndian(head[8..]) * ReadUInt32BigEndian(head[4..]),
        },
        _ when Has(head, 1024, [0xe2, 0xe1, 0xf5, 0xe0]) => new("erofs", "ro")
        {
            Length = (long)ReadUInt32LittleEndian(head[1060..]) << head[1036],
            Extract = (file, folder) => ["fsck.erofs", $"--extract={folder}", file],
        },
        { Length: >= HeadSize } when Has(head, 0x10040, "_BHRfS_M"u8) => new("btrfs", "ro")
        {
            Length = ReadInt64LittleEndian(head[0x100d1..]),
            Extract = (file, folder) => ["btrfs", "restore", "--symlinks", "--snapshots", file, folder],
            ExtractsModes = false,
        },
        _ when Has(head, 1080, [0x53, 0xef]) => new("ext4", "ro,noload")
        {
            Length = (long)ReadUInt32LittleEndian(head[1028..]) << (10 + head[1048]),
            Extract = (file, folder) => ["debugfs", "-R", $"rdump / \"{folder.Replace("\"", "\"\"")}\"", file],
        },
        _ when Has(head, 510, [0x55, 0xaa]) => Raw,
        _ => null,
    };

    /// <summary>What something that cannot be unpacked seems to be, and what to do about it.</summary>
    public static (string What, string Help) Guess(ReadOnlySpan<byte> head) => head switch
    {
        [] => ("is empty", "check that the image was built and uploaded whole"),
        _ when Encoding.UTF8.GetString(head[..Math.Min(head.Length, 64)]).TrimStart('\uFEFF').TrimStart() is ['<', not '<', ..] =>
            ("is a web page", "use the address of the file itself, not of a page that offers it or asks for a login"),
        _ when head.StartsWith("# Disk DescriptorFile"u8) => ("describes a vmdk whose data is in other files", "name its -flat.vmdk"),
        _ when head.StartsWith("conectix"u8) || head.StartsWith("vhdxfile"u8) || head.StartsWith("<<< "u8) =>
            ("is a disk in a format that we do not read", "convert it with 'qemu-img convert -O qcow2'"),
        _ => ("is no archive or file system that we know",
            "use tar, zip, cpio, squashfs, erofs, ext4, xfs, btrfs, qcow2, vmdk or a raw disk, plain or packed by gzip, bzip2, xz, zstd or lz4"),
    };

    private static bool Has(ReadOnlySpan<byte> head, int offset, ReadOnlySpan<byte> magic) =>
        head.Length > offset && head[offset..].StartsWith(magic);
}
