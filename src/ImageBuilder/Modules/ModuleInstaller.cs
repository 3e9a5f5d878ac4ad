using System.Collections.Concurrent;
using System.Text;

namespace Kickstart.Images.Modules;

/// <summary>Puts modules into an image with their firmware, and indexes that list those modules and no others.</summary>
internal sealed class ModuleInstaller(KernelTree kernel, ToolTrees tools, ImageContents contents)
{
    private const string FirmwareFolder = "/usr/lib/firmware";

    private static readonly string[] CopiedIndexes =
        ["modules.builtin", "modules.builtin.bin", "modules.builtin.alias.bin", "modules.builtin.modinfo"];
    private static readonly string[] FirmwareEndings = ["", ".xz", ".zst"];

    private readonly string folder = $"/usr/lib/modules/{kernel.Version}";

    private readonly (SourceTree Tree, string Folder)[] firmwareFolders =
    [
        .. from tree in tools.Trees.Prepend(kernel.Tree).Distinct()
           from root in new[] { FirmwareFolder, "/lib/firmware" }.Where(root => tree.FindFolder(root) is not null).Take(1)
           from below in new[] { $"/updates/{kernel.Version}", "/updates", $"/{kernel.Version}", "" }
           where tree.FindFolder(root + below) is not null
           select (tree, root + below),
    ];

    public ModuleCatalog Catalog { get; } = new(name =>
        kernel.Tree.Find($"{kernel.ModuleFolder}/{name}") is { } file ? Encoding.UTF8.GetString(File.ReadAllBytes(file.HostPath)) : null);

    /// <summary>Whether we can pack modules one by one, and the image's modprobe and udev can both unpack them.</summary>
    public bool CanPack(ElfFile init)
    {
        bool KnowsZstd(IEnumerable<string> paths) =>
            paths.Select(contents.Find).FirstOrDefault(entry => entry is not null)?.Source is { } file
            && File.ReadAllBytes(file).AsSpan().IndexOf("libzstd.so"u8) >= 0;
        return LibZstd.IsPresent
            && KnowsZstd(ToolTrees.ProgramFolders.Select(place => $"{place}/modprobe"))
            && KnowsZstd(init.SystemFolders.Select(place => $"{place}/libkmod.so.2"));
    }

    /// <summary>Returns the modules that name firmware files of which none was found.</summary>
    /// <remarks>Packed, the many that are never loaded take a quarter of the memory; the kernel gives an image half of it.</remarks>
    /// <param name="pack">The level of zstd for modules that are plain; null leaves them so.</param>
    public async Task<ImmutableArray<string>> AddAsync(ImmutableArray<KernelModule> modules, int? pack, CancellationToken cancellation)
    {
        var files = modules.ToDictionary(module => module.Name, module => kernel.Tree.Find($"{kernel.ModuleFolder}/{module.Path}")?.HostPath
            ?? throw new ImageException(ImageCodes.InputMissing, $"modules.dep of {kernel.Version} lists {module.Path}, which is missing",
                $"run 'depmod --basedir {kernel.Tree.Root} {kernel.Version}'"));
        var firmware = new ConcurrentDictionary<string, string[]>();
        await Parallel.ForEachAsync(files, cancellation,
            async (file, token) => firmware[file.Key] = await FirmwareOfAsync(file.Value, token));

        string Stored(string path) => pack is not null && IsPlain(path) ? $"{path}.zst" : path;
        var lacking = ImmutableArray.CreateBuilder<string>();
        foreach (var module in modules)
        {
            contents.Add($"{folder}/{Stored(module.Path)}",
                ImageEntry.Copy(files[module.Name], ImageEntry.Readable) with { PackedAt = IsPlain(module.Path) ? pack : null });
            var added = firmware[module.Name].Sum(AddFirmware);
            if (added == 0 && firmware[module.Name].Length > 0)
            {
                lacking.Add(module.Name);
            }
        }

        foreach (var name in Catalog.BuiltInFacts["firmware"])
        {
            AddFirmware(name);
        }

        AddIndexes(
            [.. modules.Select(each => each with { Path = Stored(each.Path), Dependencies = [.. each.Dependencies.Select(Stored)] })]);
        return lacking.ToImmutable();
    }

    /// <summary>
    /// Adds a file, a folder, or what a glob in the last part matches, compressed as it is found. Returns how many files.
    /// </summary>
    public int AddFirmware(string name)
    {
        foreach (var (tree, root) in firmwareFolders)
        {
            var path = $"{root}/{name}";
            var found = (Glob.IsPattern(name)
                ? tree.List(TreePath.Parent(path)).Where(file => FirmwareEndings.Any(ending => Glob.Matches(path + ending, file)))
                    .Select(tree.Find)
                : FirmwareEndings.Select(ending => tree.Find(path + ending)).Concat(tree.FilesUnder(path))).OfType<TreeFile>().ToList();
            found.ForEach(file => contents.Add(FirmwareFolder + file.Path[root.Length..],
                ImageEntry.Copy(file.HostPath, ImageEntry.Readable)));
            if (found.Count > 0)
            {
                return found.Count;
            }
        }

        return 0;
    }

    private static bool IsPlain(string module) => module.EndsWith(".ko", StringComparison.Ordinal);

    private static async Task<string[]> FirmwareOfAsync(string file, CancellationToken cancellation)
    {
        var module = ImageEntry.Copy(file, ImageEntry.Readable);
        if (!IsPlain(file))
        {
            var packed = await File.ReadAllBytesAsync(file, cancellation);
            var compression = Compression.Of(packed)
                ?? throw new ImageException(ImageCodes.InputMissing, $"'{file}' is not a kernel module");
            module = module with { Source = null, Bytes = await compression.UnpackAsync(packed, cancellation) };
        }

        const string Field = "firmware=";
        using var stream = module.Open();
        return [.. Encoding.UTF8.GetString(ElfFile.ReadSection(stream, ".modinfo") ?? []).Split('\0')
            .Where(fact => fact.StartsWith(Field, StringComparison.Ordinal)).Select(fact => fact[Field.Length..])];
    }

    private void AddIndexes(ImmutableArray<KernelModule> modules)
    {
        var order = modules.ToDictionary(module => module.Name, module => module.Order);
        void AddText(string name, IEnumerable<string> lines) =>
            contents.Add($"{folder}/{name}", ImageEntry.Text(string.Concat(lines.Select(line => line + '\n'))));
        void AddTrie(string name, IEnumerable<(string, string, int)> entries) =>
            contents.Add($"{folder}/{name}", ImageEntry.Data(KmodIndex.Write(entries)));
        IEnumerable<string[]> Ours(string name, int column) =>
            Catalog.Lines(name).Where(words => words.Length > column && order.ContainsKey(ModuleCatalog.Normalize(words[column])));
        static string Line(KernelModule module) => string.Join(' ', [$"{module.Path}:", .. module.Dependencies]);

        var aliases = Catalog.Aliases.Where(alias => order.ContainsKey(alias.Module)).ToArray();
        var symbols = Catalog.AliasesIn("modules.symbols").Where(symbol => order.ContainsKey(symbol.Module));
        AddText("modules.dep", modules.Select(Line));
        AddTrie("modules.dep.bin", modules.Select(module => (module.Name, Line(module), module.Order)));
        AddText("modules.alias", aliases.Select(alias => $"alias {alias.Pattern} {alias.Module}"));
        AddTrie("modules.alias.bin", aliases.Select(alias => (alias.Pattern, alias.Module, order[alias.Module])));
        AddTrie("modules.symbols.bin", symbols.Select(symbol => (symbol.Pattern, symbol.Module, order[symbol.Module])));
        AddText("modules.softdep", Ours("modules.softdep", 1).Select(words => string.Join(' ', words)));
        AddText("modules.devname", Ours("modules.devname", 0).Select(words => string.Join(' ', words)));
        foreach (var name in CopiedIndexes)
        {
            if (kernel.Tree.Find($"{kernel.ModuleFolder}/{name}") is { } file)
            {
                contents.Add($"{folder}/{name}", ImageEntry.Copy(file.HostPath, ImageEntry.Readable));
            }
        }
    }
}
