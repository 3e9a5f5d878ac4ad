namespace Kickstart.Planner.Sources;

/// <summary>The tools and modules that unpack images. The name only hints at them: the content decides, before the first write.</summary>
internal static class PayloadNeeds
{
    private static readonly (string[] Endings, Requirements Needs)[] ByName =
    [
        ([".gz", ".tgz"], new(["gzip"], [])),
        ([".bz2", ".tbz", ".tbz2"], new(["bzip2"], [])),
        ([".xz", ".txz"], new(["xz"], [])),
        ([".zst", ".tzst"], new(["zstd"], [])),
        ([".lz4"], new(["lz4"], [])),
        ([".zip", ".cpio"], new(["bsdtar"], [])),
        ([".squashfs", ".sqfs", ".sfs"], new(["mount"], ["loop", "squashfs"])),
        ([".erofs"], new(["mount"], ["erofs", "loop"])),
    ];

    /// <summary>What serves every format but zip and cpio, with the file systems that <see cref="StorageNeeds"/> lists.</summary>
    public static Requirements Everything { get; } =
        new(["bzip2", "gzip", "lz4", "mount", "tar", "xz", "zstd"], ["erofs", "loop", "squashfs"]);

    /// <summary>What serves zip and cpio. Apart, because libarchive can bring 35 MB of Unicode tables with it.</summary>
    public static Requirements Bulky { get; } = new(["bsdtar"], []);

    public static Requirements For(MaskedUrl url)
    {
        var name = url.Scheme == "dir" ? "" : url.Reveal().Split('?', '#')[0].ToLowerInvariant();
        string[] endings = [Path.GetExtension(name), Path.GetExtension(Path.GetFileNameWithoutExtension(name))];
        var needs = ByName.Where(kind => kind.Endings.Intersect(endings).Any()).Select(kind => kind.Needs);
        return Requirements.Union([new(["tar"], []), .. needs]);
    }
}
