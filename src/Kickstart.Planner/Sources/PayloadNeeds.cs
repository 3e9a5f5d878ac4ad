namespace Kickstart.Planner.Sources;

/// <summary>The tools and modules that unpack images. The name only hints at them: the content decides, before the first write.</summary>
internal static class PayloadNeeds
{
    private static readonly (string[] Endings, Requirements Needs)[] ByName =
    [
        ([".bz2", ".tbz", ".tbz2"], new(["bzip2"], [])),
        ([".xz", ".txz"], new(["xz"], [])),
        ([".lz4"], new(["lz4"], [])),
        ([".zip", ".cpio"], new(["bsdtar"], [])),
        ([".squashfs", ".sqfs", ".sfs"], new(["mount"], ["loop", "squashfs"])),
        ([".iso"], new(["bsdtar", "mount"], ["loop", "squashfs"])),
        ([".qcow2", ".vmdk", ".ova"], new(["mount", "qemu-img"], ["loop"])),
        ([".raw"], new(["mount"], ["loop"])),
        ([".erofs"], new(["mount"], ["erofs", "loop"])),
    ];

    /// <summary>What serves every format but those below, with the file systems that <see cref="StorageNeeds"/> lists.</summary>
    public static Requirements Everything { get; } =
        new(["bzip2", "gzip", "lz4", "mount", "tar", "xz"], ["erofs", "loop", "squashfs"]);

    /// <summary>What serves zip, cpio, ISO, qcow2 and vmdk, and zstd for scripts. Apart, because their libraries can weigh 45 MB.</summary>
    public static Requirements Bulky { get; } = new(["bsdtar", "qemu-img", "zstd"], []);

    /// <summary>The same, and what may be needed: Ubuntu calls its qcow2 files .img, and others call a raw disk so.</summary>
    public static Requirements ForBootImage(MaskedUrl url) =>
        Requirements.Union(For(url), new(url.Reveal().Split('?')[0].EndsWith(".img", StringComparison.Ordinal) ? ["qemu-img"] : [], []));

    public static Requirements For(MaskedUrl url)
    {
        var name = url.Scheme is "dir" or "docker" or "oci" ? "" : url.Reveal().Split('?', '#')[0].ToLowerInvariant();
        string[] endings = [Path.GetExtension(name), Path.GetExtension(Path.GetFileNameWithoutExtension(name))];
        var needs = ByName.Where(kind => kind.Endings.Intersect(endings).Any()).Select(kind => kind.Needs);
        return Requirements.Union([new(["tar"], []), .. needs]);
    }
}
