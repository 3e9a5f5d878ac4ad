namespace Kickstart.Images.Building;

/// <summary>Proves from an image's own contents that what it holds can run.</summary>
internal sealed class ImageCheck
{
    private const string ModuleRoot = "/usr/lib/modules";

    private readonly ImageContents contents;
    private readonly Dictionary<string, ElfFile?> programs = [];

    public ImageCheck(ImageContents contents)
    {
        this.contents = contents;
        KernelVersion = contents.Entries.Select(each => each.Path.Split('/'))
            .FirstOrDefault(parts => parts is [.., "lib", "modules", _, "modules.dep"] && parts[1] is "usr" or "lib")?[^2];
        Catalog = new ModuleCatalog(name => contents.Find($"{ModuleFolder}/{name}")?.ReadText());
    }

    public string? KernelVersion { get; }

    public ModuleCatalog Catalog { get; }

    /// <summary>How many programs and libraries have been examined.</summary>
    public int ProgramCount => programs.Values.Count(elf => elf is not null);

    private string ModuleFolder => $"{(contents.Find(ModuleRoot) is null ? "/lib/modules" : ModuleRoot)}/{KernelVersion}";

    public IEnumerable<Diagnostic> Faults() => Essentials().Concat(Programs()).Concat(Modules());

    /// <summary>What the image lacks of a kickstart file's needs.</summary>
    public IEnumerable<Diagnostic> Lacking(Requirements needs, string file) =>
    [
        .. needs.Tools.Where(tool => !ProgramInstaller.IsIn(contents, tool)).Select(tool =>
            Fault($"{file} needs the program '{tool}', which the image lacks",
                $"{Packages.HowToGet(ToolPackages.Of(tool))}, and build the image again")),
        .. needs.Modules.Where(module => !Catalog.Provides(module)).Select(module => Fault(
            $"{file} needs the kernel module '{module}', which the image lacks",
            StorageNeeds.External(module)?.HowToGet ?? $"build the image with '--module {module}', for a kernel that has it")),
    ];

    private static Diagnostic Fault(string message, string? help = null) => ImageCodes.Incomplete.At(null, message, help);

    private IEnumerable<Diagnostic> Essentials()
    {
        if (!contents.HasFile(BootNeeds.MarkerFile) || Elf("/init") is not { } init)
        {
            return [Fault("the image has no /init of ours", "an overlay is checked behind its image: cat IMAGE OVERLAY > BOTH")];
        }

        return BootNeeds.Always.Tools.Append(BootNeeds.Udevd).Where(tool => !ProgramInstaller.IsIn(contents, tool))
            .Concat(BaseSystem.OpenedByInit.Where(library => Library(init, "/init", library) is null))
            .Select(name => Fault($"/init needs '{name}', which the image lacks",
                $"{Packages.HowToGet(ToolPackages.Of(name))}, and build the image again"));
    }

    private IEnumerable<Diagnostic> Programs()
    {
        var machine = Elf("/init")?.Machine;
        var files = contents.Entries.Where(each => each.Entry.Kind == EntryKind.File
            && !each.Path.Contains("/lib/firmware/", StringComparison.Ordinal)
            && (each.Entry.Mode.HasFlag(UnixFileMode.UserExecute) || each.Path.Contains(".so", StringComparison.Ordinal)));
        foreach (var (path, entry) in files)
        {
            var elf = Elf(path);
            if (elf is not null && machine is not null && elf.Machine != machine)
            {
                yield return Fault($"{path} is built for another processor than /init",
                    "name a kickstart built for the tree's processor in --init");
                continue;
            }

            if ((elf is null ? ProgramInstaller.InterpreterOf(entry) : elf.Interpreter) is { } interpreter
                && !ProgramInstaller.IsIn(contents, interpreter))
            {
                yield return Fault($"{path} is run by '{interpreter.ReplaceLineEndings("\\r")}', which the image lacks");
            }

            foreach (var name in elf?.Libraries ?? [])
            {
                if (Library(elf!, path, name) is not { } library)
                {
                    yield return Fault($"{path} needs the library {name}, which the image lacks",
                        "install the package that holds it, and build the image again");
                }
                else if (elf!.NeededVersions.Where(need => need.Library == name).Select(need => need.Version)
                    .Except(library.OfferedVersions)
                    .FirstOrDefault() is { } version && !library.OfferedVersions.IsEmpty)
                {
                    yield return Fault($"{path} needs {version} of {name}, and the image's is older",
                        "take the tools from a newer tree, or build the program on an older one");
                }
            }
        }
    }

    private IEnumerable<Diagnostic> Modules()
    {
        var listed = Catalog.All.Select(module => module.Path).ToHashSet();
        bool Present(string path) => contents.HasFile($"{ModuleFolder}/{path}");
        return
        [
            .. listed.Count > 0 && !Present("modules.dep.bin")
                ? [Fault($"{ModuleFolder} has no modules.dep.bin, so no module can be loaded")]
                : (Diagnostic[])[],
            .. listed.Where(path => !Present(path)).Select(path => Fault($"modules.dep lists {path}, which the image lacks")),
            .. Catalog.All.SelectMany(module => module.Dependencies.Where(path => !listed.Contains(path) || !Present(path))
                .Select(path => Fault($"the module {module.Name} needs {ModuleCatalog.NameOf(path)}, which the image lacks"))),
        ];
    }

    private ElfFile? Library(ElfFile user, string path, string name) => name.StartsWith('/')
        ? Elf(name)
        : user.SearchFolders(path).Select(folder => Elf($"{folder}/{name}")).FirstOrDefault(found => found?.Machine == user.Machine);

    private ElfFile? Elf(string path)
    {
        if (!contents.HasFile(path) || contents.Resolve(path) is not { } real)
        {
            return null;
        }

        if (!programs.TryGetValue(real, out var elf))
        {
            elf = programs[real] = ElfFile.Read(contents.Find(real)!);
        }

        return elf;
    }
}
