namespace Kickstart.SystemTests;

/// <summary>What <c>scripts/test</c> builds and caches before these tests run.</summary>
internal static class Artifacts
{
    private static readonly Lazy<Task<string>> Default = new(async () =>
    {
        var image = Repository.PathTo("artifacts", "initramfs-default.img");
        await Host.CheckAsync(Kickstart, "image", "build", "--root", GuestRoot, "--drivers", "virtual", "-o", image);
        return image;
    });

    public static string Cache => SourceTree.CacheFolder;

    public static string Kickstart => Made(Repository.PathTo("artifacts", "kickstart"), "scripts/build");

    /// <summary>An image with the <c>virtual</c> drivers and no kickstart file.</summary>
    public static string Initramfs => Made(Repository.PathTo("artifacts", "initramfs.img"), "scripts/tiny-os");

    public static string TinyOs => Made(Repository.PathTo("artifacts", "tiny-os.tar"), "scripts/tiny-os");

    /// <summary>The unpacked kernel and tools.</summary>
    public static string GuestRoot => Made(Path.Combine(Cache, "root"), "scripts/build");

    public static string Kernel => Directory.GetFiles(Path.Combine(GuestRoot, "boot"), "vmlinuz-*").Single();

    /// <summary>The same drivers, compressed as users get them. <see cref="Initramfs"/> starts sooner, but needs over 256 MiB.</summary>
    public static Task<string> DefaultInitramfsAsync() => Default.Value;

    /// <summary>A real Debian root, made when it is first asked for.</summary>
    public static async Task<string> DebianAsync(params string[] variant) =>
        (await Host.CheckAsync(Repository.PathTo("scripts", "debian-image"), variant)).Trim();

    private static string Made(string path, string script) =>
        Path.Exists(path)
            ? path
            : throw new FileNotFoundException($"{path} is missing; run {script}, or run the tests through scripts/test.");
}
