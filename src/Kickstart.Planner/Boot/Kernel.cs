namespace Kickstart.Planner.Boot;

/// <summary>A kernel of the image.</summary>
/// <param name="Version">The name of its folder of modules.</param>
/// <param name="Name">What follows "vmlinuz-" in /boot: the version, or on Arch the package.</param>
/// <param name="Path">Its file in /boot.</param>
/// <param name="Initrd">Its initramfs in /boot, if it has one.</param>
internal sealed record Kernel(string Version, string Name, string Path, string? Initrd)
{
    /// <summary>Where it lies, when that is not where a loader can read it. It is then copied to its path.</summary>
    public string? Packaged { get; init; }

    public static string ModulesFolder(ImageFacts facts) => facts.Has("/usr/lib/modules") ? "/usr/lib/modules" : "/lib/modules";

    /// <summary>The image's kernels, newest first.</summary>
    public static ImmutableArray<Kernel> In(ImageFacts facts)
    {
        var modules = ModulesFolder(facts);
        var versions = facts.List(modules)
            .Select(version => (Version: version, Name: facts.Read($"{modules}/{version}/pkgbase")?.Trim() ?? version))
            .ToList();
        var inBoot = facts.List("/boot")
            .Where(file => file.Split('-', 2) is ["vmlinuz" or "vmlinux" or "Image", var name] && IsKernelName(name) &&
                facts.HasContent($"/boot/{file}"))
            .Select(file => (Name: file.Split('-', 2)[1], Path: $"/boot/{file}")).DistinctBy(file => file.Name)
            .Select(file => new Kernel(
                VersionOf(file.Name, versions), file.Name, file.Path, InitrdOf(facts, $"-{file.Name}")))
            .ToList();
        var packaged = versions.Where(known => facts.HasContent($"{modules}/{known.Version}/vmlinuz") && IsKernelName(known.Name))
            .Where(known => inBoot.All(kernel => kernel.Name != known.Name))
            .Select(known => new Kernel(known.Version, known.Name, $"/boot/vmlinuz-{known.Name}", InitrdOf(facts, $"-{known.Name}"))
            {
                Packaged = $"{modules}/{known.Version}/vmlinuz",
            });
        ImmutableArray<Kernel> kernels =
            [.. inBoot.Concat(packaged).OrderByDescending(kernel => SortKey(kernel.Version), StringComparer.Ordinal)];
        if (kernels.IsEmpty && facts.HasContent("/boot/vmlinuz"))
        {
            return [new Kernel(versions.LastOrDefault().Version ?? "linux", "linux", "/boot/vmlinuz", InitrdOf(facts, ""))];
        }

        // A kept /boot may hold the kernels of another system, whose modules are not here.
        var withModules = kernels.RemoveAll(kernel => versions.All(known => known.Version != kernel.Version));
        return withModules.IsEmpty ? kernels.RemoveAll(kernel => facts.IsFromImage(kernel.Path) == false) : withModules;
    }

    // Alpine names a kernel by its flavour alone: vmlinuz-lts for 6.6.1-0-lts.
    private static string VersionOf(string name, List<(string Version, string Name)> versions) =>
        versions.Find(known => known.Name == name).Version
        ?? (versions.FindAll(known => known.Version.EndsWith($"-{name}", StringComparison.Ordinal)) is [var only] ? only.Version : name);

    // The name goes into boot menus, so it must be one plain word.
    private static bool IsKernelName(string name) =>
        name.IsMadeOf("._+-~") && !name.Contains("rescue", StringComparison.Ordinal) &&
        System.IO.Path.GetExtension(name) is not (".old" or ".bak" or ".sig" or ".hmac" or ".dpkg-tmp");

    private static string? InitrdOf(ImageFacts facts, string suffix) =>
        new[] { $"initrd.img{suffix}", $"initramfs{suffix}.img", $"initrd{suffix}.img", $"initrd{suffix}", $"initramfs{suffix}" }
            .Select(file => $"/boot/{file}").FirstOrDefault(facts.HasContent);

    // Numbers are padded, so that 6.10 sorts after 6.9.
    public static string SortKey(string version) => string.Join('.', version.Split('.', '-', '_', '+')
        .Select(part => part.All(char.IsAsciiDigit) ? $"~{part.PadLeft(10, '0')}" : part));
}
