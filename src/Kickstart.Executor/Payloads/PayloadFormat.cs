using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Kickstart.Executor.Payloads;

/// <summary>What an image is, told by its first bytes.</summary>
/// <param name="Name">tar, zip, cpio, or the kernel's name for a file system.</param>
/// <param name="MountOptions">For a file system: what mounts it without writing to it.</param>
internal sealed record PayloadFormat(string Name, string? MountOptions = null)
{
    /// <summary>Enough to reach the last signature, which is btrfs's.</summary>
    public const int HeadSize = 68 * 1024;

    public static readonly PayloadFormat Tar = new("tar"), Cpio = new("cpio"), Zip = new("zip");

    /// <summary>For a file system: how many bytes its superblock says that it has.</summary>
    public long Length { get; private init; }

    /// <summary>For a file system: the command that copies it from a file into a new folder without mounting it.</summary>
    public Func<string, string, string[]>? Extract { get; private init; }

    /// <summary>Whether that command gives the files their modes, also when root does not run it.</summary>
    public bool ExtractsModes { get; private init; } = true;

    public bool IsFileSystem => MountOptions is not null;

    public bool NeedsSeeking => IsFileSystem || this == Zip;

    public string Tool => IsFileSystem ? "mount" : this == Tar ? "tar" : "bsdtar";

    /// <summary>The command that decompresses standard input, or null when the bytes are not compressed.</summary>
    public static string[]? Decompressor(ReadOnlySpan<byte> head) => head switch
    {
        // A tar begins with a file's name, which may look like anything.
        _ when TarHeader.IsValid(head) => null,
        [0x1f, 0x8b, ..] => ["gzip", "-dc"],
        [(byte)'B', (byte)'Z', (byte)'h', ..] => ["bzip2", "-dc"],
        [0xfd, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, ..] => ["xz", "-dc", "-T0"],

        // pzstd begins with a skippable frame. The limit admits archives made with --long.
        [0x28, 0xb5, 0x2f, 0xfd, ..] or [>= 0x50 and <= 0x5f, 0x2a, 0x4d, 0x18, ..] => ["zstd", "-dc", "--memory=2048MB"],
        [0x04, 0x22, 0x4d, 0x18, ..] or [0x02, 0x21, 0x4c, 0x18, ..] => ["lz4", "-dc"],
        _ => null,
    };

    public static PayloadFormat? Of(ReadOnlySpan<byte> head) => head switch
    {
        _ when TarHeader.IsValid(head) => Tar,
        [(byte)'P', (byte)'K', 3, 4, ..] => Zip,
        [0xc7, 0x71, ..] or [0x71, 0xc7, ..] => Cpio,
        _ when head.StartsWith("07070"u8) => Cpio,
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
        { Length: HeadSize } when Has(head, 0x10040, "_BHRfS_M"u8) => new("btrfs", "ro")
        {
            Length = ReadInt64LittleEndian(head[0x100d1..]),
            Extract = (file, folder) => ["btrfs", "restore", "--symlinks", file, folder],
            ExtractsModes = false,
        },
        _ when Has(head, 1080, [0x53, 0xef]) => new("ext4", "ro,noload")
        {
            Length = (long)ReadUInt32LittleEndian(head[1028..]) << (10 + head[1048]),
            Extract = (file, folder) => ["debugfs", "-R", $"rdump / \"{folder.Replace("\"", "\"\"")}\"", file],
        },
        _ => null,
    };

    /// <summary>What something that cannot be unpacked seems to be, and what to do about it.</summary>
    public static (string What, string Help) Guess(ReadOnlySpan<byte> head) => head switch
    {
        [] => ("is empty", "check that the image was built and uploaded whole"),
        _ when Encoding.UTF8.GetString(head[..Math.Min(head.Length, 64)]).TrimStart('\uFEFF').TrimStart().StartsWith('<') =>
            ("is a web page", "use the address of the file itself, not of a page that offers it or asks for a login"),
        _ when Has(head, 0x8001, "CD001"u8) => ("is an ISO image", "name the root file system inside it, such as LiveOS/squashfs.img"),
        _ when head.StartsWith("QFI"u8) || Has(head, 510, [0x55, 0xaa]) =>
            ("is the image of a whole disk", "pack its root file system as a tar, or name an image of that file system alone"),
        _ => ("is no archive or file system that we know",
            "use tar, zip, cpio, squashfs, erofs, ext4, xfs or btrfs, plain or packed by gzip, bzip2, xz, zstd or lz4"),
    };

    private static bool Has(ReadOnlySpan<byte> head, int offset, ReadOnlySpan<byte> magic) =>
        head.Length > offset && head[offset..].StartsWith(magic);
}
