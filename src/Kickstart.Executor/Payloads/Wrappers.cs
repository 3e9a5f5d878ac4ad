namespace Kickstart.Executor.Payloads;

/// <summary>What holds the image as one of its files: a live ISO, or a tar with a disk in it.</summary>
internal static class Wrappers
{
    /// <summary>Where Debian, Fedora and its kin, Ubuntu and Arch keep a live system.</summary>
    private static readonly string[] LiveImages =
        ["live/filesystem.squashfs", "LiveOS/squashfs.img", "casper/filesystem.squashfs", "arch/*/airootfs.sfs"];

    public static bool IsIso(ReadOnlySpan<byte> head) => head.Length > 0x8006 && head[0x8001..].StartsWith("CD001"u8) && !TarHeader.IsValid(head);

    /// <summary>Null when those first bytes are not a wrapper's.</summary>
    public static Decoder? Unwrap(ReadOnlySpan<byte> head, ByteSource source, CancellationToken cancellation) =>
        IsIso(head) ? Decoder.Through(["bsdtar", "-xOf", "-", .. LiveImages], source, cancellation, isHarmless: line =>
            line.EndsWith("Not found in archive", StringComparison.Ordinal) || line.Contains("Error exit delayed", StringComparison.Ordinal))
        : DiskIn(head) is { } name
            ? Decoder.Through(["tar", "-xOf", "-", "--read-full-records", "--occurrence=1", "--no-anchored", .. name], source, cancellation)
        : null;

    public static Diagnostic NoLiveSystem(MaskedUrl url) => PayloadCodes.NoSystem.At(null,
        $"{url} is an ISO without a live system: it has no {string.Join(" or ", LiveImages)}",
        "if it is an installer's medium, build an image from its packages with 'kickstart os build FILE --media ISO'");

    /// <summary>The first entry of a tar that is more than its top folder; null for other bytes.</summary>
    public static ArchiveMember? FirstMember(ReadOnlySpan<byte> head) => TarHeader.IsValid(head)
        ? new TarReader(new MemoryStream(head.ToArray()).Read).Members().FirstOrDefault(member => member.Path != "/")
        : null;

    /// <summary>The arguments that name the disk in a tar. An OVA has its description first.</summary>
    private static string[]? DiskIn(ReadOnlySpan<byte> head)
    {
        if (FirstMember(head) is not { Kind: MemberKind.File } first)
        {
            return null;
        }

        var start = new byte[4 << 10];
        ByteReader.Fill(first.Content ?? (_ => 0), start);
        return Path.GetExtension(first.Path) switch
        {
            ".ovf" => ["--wildcards", "*.vmdk"],

            // A sparse file's first bytes are not at hand.
            var ending when PayloadFormat.Of(start) is { IsDisk: true } || (first.Content is null && ending is ".raw" or ".qcow2" or ".vmdk")
                || (first.Content is null && ending == ".img" && !first.Path.Contains("swap", StringComparison.Ordinal)) =>
                ["--no-wildcards", "--", first.Path[1..]],
            _ => null,
        };
    }
}
