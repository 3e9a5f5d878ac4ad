namespace Kickstart.Executor.Payloads;

/// <summary>What holds the image as one of its files: a live ISO, or a tar with a disk in it.</summary>
internal static class Wrappers
{
    /// <summary>Where Debian, Fedora and its kin, Ubuntu until 22.10 and Arch keep a live system.</summary>
    private static readonly string[] LiveImages =
        ["live/filesystem.squashfs", "LiveOS/squashfs.img", "casper/filesystem.squashfs", "arch/*/airootfs.sfs"];

    private static readonly string[] DiskEndings = [".raw", ".img", ".qcow2", ".vmdk"];

    public static bool IsIso(ReadOnlySpan<byte> head) =>
        head.Length > 0x8006 && head[0x8001..].StartsWith("CD001"u8) && !TarHeader.IsValid(head);

    /// <summary>Null when those first bytes are not a wrapper's.</summary>
    public static Decoder? Unwrap(ReadOnlySpan<byte> head, ByteSource source, CancellationToken cancellation) =>
        IsIso(head) ? Decoder.Through(["bsdtar", "-xOf", "-", .. LiveImages], source, cancellation, isHarmless: line =>
            line.EndsWith("Not found in archive", StringComparison.Ordinal)
                || line.Contains("Error exit delayed", StringComparison.Ordinal))
        : DiskIn(head) is { } name
            ? Decoder.Through(["tar", "-xOf", "-", "--read-full-records", "--occurrence=1", "--no-anchored", .. name], source, cancellation)
        : null;

    public static Diagnostic NoLiveSystem(MaskedUrl url) => PayloadCodes.NoSystem.At(null,
        $"{url} is an ISO without a live system: it has no {string.Join(" or ", LiveImages)}",
        "if it is an installer's medium, build an image from its packages with 'kickstart os build FILE --media ISO'; "
        + "for Ubuntu's, which have a squashfs for each layer, use its cloud image");

    /// <summary>The members of a tar that start within those first bytes. Other bytes have none.</summary>
    public static IEnumerable<ArchiveMember> MembersIn(ReadOnlySpan<byte> head) =>
        new TarReader(new MemoryStream(head.ToArray()).Read).Members();

    /// <summary>The arguments that name the disk in a tar. Small files may come before it, such as the description in an OVA.</summary>
    private static string[]? DiskIn(ReadOnlySpan<byte> head)
    {
        var hasTop = false;
        foreach (var member in MembersIn(head).TakeWhile(member => member.Kind == MemberKind.File || member.Path == "/"))
        {
            // The tar of a whole folder is more likely a root, which may have any file at its top.
            hasTop |= member.Path == "/";
            if (!hasTop && Path.GetExtension(member.Path) == ".ovf")
            {
                return ["--wildcards", "*.vmdk"];
            }

            if (member.Path == "/disk.raw" || (!hasTop && IsDisk(member)))
            {
                return ["--no-wildcards", "--", member.Path[1..]];
            }
        }

        return null;
    }

    private static bool IsDisk(ArchiveMember member)
    {
        if (!DiskEndings.Contains(Path.GetExtension(member.Path)) || member.Size < ByteSize.MiB(1).Bytes)
        {
            return false;
        }

        // A sparse file's first bytes are not at hand.
        var start = new byte[4 << 10];
        ByteReader.Fill(member.Content ?? (_ => 0), start);
        return member.Content is null
            ? !member.Path.Contains("swap", StringComparison.Ordinal)
            : PayloadFormat.Of(start) is { IsDisk: true };
    }
}
