namespace Kickstart.Images.Trees;

/// <summary>One kernel's modules, and the kernel itself when it can be read.</summary>
internal sealed record KernelTree(SourceTree Tree, string Version, string ModuleFolder)
{
    private static readonly string[] ModuleRoots = ["/usr/lib/modules", "/lib/modules"];

    /// <summary>The file to boot.</summary>
    public string Image => FindImage() ?? throw new ImageException(ImageCodes.NoKernel,
        $"{Path.Join(Tree.Root, $"boot/vmlinuz-{Version}")} is missing or cannot be read",
        "run 'kickstart image fetch' to unpack one into your cache, or name a tree with a readable kernel in --kernel-root");

    /// <summary>
    /// The named version, else the running one, else the newest: in the named tree, else on this machine, else in the cache.
    /// </summary>
    public static KernelTree Locate(string? root, string? version)
    {
        SourceTree[] trees = root is null ? [SourceTree.Host, SourceTree.Cache] : [SourceTree.At(root, "the kernel's tree")];
        var all = trees.SelectMany(In).ToArray();
        var wanted = all.Where(kernel => version is null || kernel.Version == version).ToArray();
        return wanted.FirstOrDefault(kernel => kernel.FindImage() is not null) ?? wanted.FirstOrDefault() ?? throw new ImageException(
            ImageCodes.NoKernel,
            $"found no kernel {(version is null ? "" : $"'{version}' ")}with a modules.dep in "
                + string.Join(" or ", trees.Select(tree => Path.Join(tree.Root, "lib/modules"))),
            all.Length > 0
                ? $"there is {string.Join(", ", all.Select(kernel => kernel.Version).Distinct())}"
                : "run 'kickstart image fetch' to unpack one into your cache, or name a tree in --kernel-root that depmod has indexed");
    }

    /// <summary>An option of the kernel's build, such as <c>CONFIG_RD_ZSTD</c>; null when its configuration is not at hand.</summary>
    public bool? Has(string option) =>
        (Tree.Find($"/boot/config-{Version}") ?? Tree.Find($"{ModuleFolder}/config")) is { } config && CanRead(config)
        ? File.ReadLines(config.HostPath).Contains($"{option}=y")
        : null;

    private static IEnumerable<KernelTree> In(SourceTree tree)
    {
        const string Release = "/proc/sys/kernel/osrelease";
        var running = tree == SourceTree.Host && File.Exists(Release) ? File.ReadAllText(Release).Trim() : null;
        return ModuleRoots.SelectMany(tree.List).Where(folder => tree.Find($"{folder}/modules.dep") is not null)
            .Select(folder => new KernelTree(tree, Path.GetFileName(folder), folder))
            .OrderByDescending(kernel => kernel.Version == running)
            .ThenByDescending(kernel => Kernel.SortKey(kernel.Version), StringComparer.Ordinal);
    }

    private static bool CanRead(TreeFile file)
    {
        try
        {
            File.OpenHandle(file.HostPath).Dispose();
            return true;
        }
        catch (UnauthorizedAccessException)
        {
            return false;
        }
    }

    private string? FindImage() => new[] { $"/boot/vmlinuz-{Version}", $"{ModuleFolder}/vmlinuz", $"/boot/Image-{Version}" }
        .Select(Tree.Find).OfType<TreeFile>().FirstOrDefault(CanRead)?.HostPath;
}
