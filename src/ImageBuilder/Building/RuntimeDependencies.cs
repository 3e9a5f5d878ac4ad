namespace Kickstart.Images.Building;

/// <summary>Adds what a tool or module uses without linking to it. Each is taken if it is found.</summary>
internal static class RuntimeDependencies
{
    private static readonly ILookup<string, RuntimeDependency> ByUser = StorageNeeds.Declared.SelectMany(needs => needs.RuntimeDependencies)
        .Concat(
        [
            new("e2fsck") { Programs = ["fsck.ext2", "fsck.ext3", "fsck.ext4", "tune2fs", "e2label", "dumpe2fs"] },
            new("gzip") { Programs = ["gunzip", "zcat"] },
            new("mkfs.ext2") { Files = ["/etc/mke2fs.conf"] },
            new("mkfs.ext3") { Files = ["/etc/mke2fs.conf"] },
            new("mkfs.ext4") { Files = ["/etc/mke2fs.conf"] },
            new("mkfs.xfs") { Files = ["/usr/share/xfsprogs/mkfs"] },

            // It converts labels to code page 850.
            new("mkfs.vfat") { Files = ["gconv/IBM850.so", "gconv/gconv-modules.cache"] },
        ])
        .ToLookup(dependency => dependency.User);

    public static IEnumerable<string> ModulesOf(string module) => ByUser[ModuleCatalog.Normalize(module)].SelectMany(each => each.Modules);

    public static void Add(string tool, ImageContents contents, ToolTrees tools, ProgramInstaller programs, ElfFile init)
    {
        foreach (var dependency in ByUser[tool])
        {
            foreach (var program in dependency.Programs)
            {
                programs.TryAdd(program);
            }

            var paths = dependency.Files.SelectMany(IEnumerable<string> (path) =>
                path.StartsWith('/') ? [path] : init.SystemFolders.Select(folder => $"{folder}/{path}"));
            foreach (var file in paths.SelectMany(path => tools.Find(path) is { } one ? [one] : tools.FilesUnder(path)))
            {
                contents.Add(file.Path, ImageEntry.Copy(file.HostPath, ImageEntry.Readable));
            }

            if (dependency.Settings is { } settings)
            {
                contents.Add(settings.Path, ImageEntry.Text(settings.Text));
            }
        }
    }
}
