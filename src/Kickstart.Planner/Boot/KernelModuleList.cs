namespace Kickstart.Planner.Boot;

/// <summary>The modules of one of the image's kernels, by what depmod wrote. Names are spelt with underscores.</summary>
internal sealed class KernelModuleList
{
    private readonly ImageFacts facts;
    private readonly string folder;
    private readonly string? builtIn, dependencies, normalized;

    public KernelModuleList(ImageFacts facts, Kernel kernel)
    {
        (this.facts, folder) = (facts, $"{Kernel.ModulesFolder(facts)}/{kernel.Version}");
        builtIn = facts.Read($"{folder}/modules.builtin")?.Replace('-', '_');
        dependencies = facts.Read($"{folder}/modules.dep");
        normalized = dependencies?.Replace('-', '_');
    }

    /// <summary>False for a kernel that does not say what is built into it, and so may have anything.</summary>
    public bool IsKnown => builtIn is { Length: > 0 } && dependencies is not null;

    public bool IsBuiltIn(string module) => builtIn?.Contains($"/{module}.ko", StringComparison.Ordinal) ?? false;

    /// <summary>Images are often slimmed after depmod has run, so the file must be there too.</summary>
    public bool IsLoadable(string module)
    {
        if (normalized?.IndexOf($"/{module}.ko", StringComparison.Ordinal) is not (>= 0 and var at))
        {
            return false;
        }

        var start = dependencies.AsSpan(0, at).LastIndexOfAny(' ', '\n') + 1;
        var length = dependencies.AsSpan(start).IndexOfAny(" :\n");
        var path = length < 0 ? dependencies![start..] : dependencies!.Substring(start, length);
        return facts.Has(path.StartsWith('/') ? path : $"{folder}/{path}");
    }

    /// <summary>This kernel's name for a driver. Modules are renamed and split now and then; devices keep their aliases.</summary>
    public string NameOf(DiskDriver driver) => driver.Alias is null || IsBuiltIn(driver.Module) || IsLoadable(driver.Module)
        ? driver.Module
        : (facts.Read($"{folder}/modules.alias") ?? "").Split('\n').Select(line => line.Split(' '))
            .Where(words => words is ["alias", _, _] && Glob.Matches(words[1], driver.Alias))
            .Select(words => words[2].Replace('-', '_'))
            .FirstOrDefault(module => !IsGeneric(module) && IsLoadable(module)) ?? driver.Module;

    // These match whole classes of devices, and do not drive a disk that another module drove.
    private static bool IsGeneric(string module) => module is "ata_generic" or "pata_acpi" or "sg";
}
