using System.Text.RegularExpressions;

namespace Kickstart.Images.Modules;

/// <summary>A loadable module. Paths are relative to its kernel's module folder.</summary>
internal sealed record KernelModule(string Name, string Path, ImmutableArray<string> Dependencies, int Order);

/// <summary>What depmod wrote about one kernel's modules, read from a tree or from an image.</summary>
internal sealed partial class ModuleCatalog
{
    private readonly Dictionary<string, KernelModule> modules = [];
    private readonly HashSet<string> builtIn;
    private readonly ILookup<string, string> softDependencies;
    private readonly ILookup<string, string> byAlias;
    private readonly Func<string, string?> read;

    /// <param name="read">Gives the text of a file in the module folder, or null.</param>
    public ModuleCatalog(Func<string, string?> read)
    {
        this.read = read;
        foreach (var words in Lines("modules.dep"))
        {
            var path = words[0].TrimEnd(':');
            modules[NameOf(path)] = new KernelModule(NameOf(path), path, [.. words[1..]], modules.Count);
        }

        Aliases = [.. AliasesIn("modules.alias")];
        byAlias = Aliases.Where(alias => !alias.Pattern.Contains('*')).ToLookup(alias => alias.Pattern, alias => alias.Module);
        softDependencies = Lines("modules.softdep")
            .SelectMany(words => words.Skip(2).SkipWhile(word => !word.EndsWith(':')).Where(word => !word.EndsWith(':')),
                (words, name) => (words[1], name))
            .Concat(Lines("modules.weakdep").Where(words => words.Length == 3).Select(words => (words[1], name: words[2])))
            .ToLookup(pair => Normalize(pair.Item1), pair => pair.name);
        BuiltInFacts = (read("modules.builtin.modinfo") ?? "").Split('\0').Select(fact => fact.Split('=', 2))
            .Where(fact => fact.Length == 2)
            .ToLookup(fact => fact[0][(fact[0].IndexOf('.') + 1)..], fact => fact[1]);
        builtIn = [.. Lines("modules.builtin").Select(words => NameOf(words[0])), .. BuiltInFacts["alias"].Select(Normalize)];
    }

    public ImmutableArray<(string Pattern, string Module)> Aliases { get; }

    public IEnumerable<KernelModule> All => modules.Values;

    /// <summary>The modinfo fields, such as "firmware", of all that is built into the kernel.</summary>
    public ILookup<string, string> BuiltInFacts { get; }

    public static string NameOf(string path) => Normalize(Path.GetFileName(path).Split('.')[0]);

    /// <summary>To kmod a dash is an underscore, except in a range such as [0-9].</summary>
    public static string Normalize(string name) => DashOrRange().Replace(name, match => match.Value == "-" ? "_" : match.Value);

    /// <summary>The words of each line of an index, without comments.</summary>
    public IEnumerable<string[]> Lines(string file) => (read(file) ?? "").Split('\n')
        .Where(line => !line.StartsWith('#')).Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        .Where(words => words.Length > 0);

    /// <summary>The lines "alias PATTERN MODULE" of an index.</summary>
    public IEnumerable<(string Pattern, string Module)> AliasesIn(string file) =>
        Lines(file).Where(words => words is ["alias", _, _]).Select(words => (Normalize(words[1]), words[2]));

    /// <summary>Whether modprobe would succeed for a name or an alias.</summary>
    public bool Provides(string name) => IsBuiltIn(name) || Find(name).Any();

    public bool IsBuiltIn(string name) => builtIn.Contains(Normalize(name));

    /// <summary>The module of that name, or else those with that alias.</summary>
    public IEnumerable<KernelModule> Find(string name) =>
        modules.TryGetValue(Normalize(name), out var module) ? [module] : Named(byAlias[Normalize(name)]);

    /// <summary>The drivers for a device's modalias.</summary>
    public IEnumerable<KernelModule> Serving(string modalias)
    {
        var device = Normalize(modalias);
        return Named(Aliases.Where(alias => Glob.Matches(alias.Pattern, device)).Select(alias => alias.Module));
    }

    /// <summary>The modules that a name, an alias, a glob over names, or a folder ending in a slash stands for.</summary>
    public IEnumerable<KernelModule> Select(string selector) =>
        selector.EndsWith('/') ? All.Where(module => module.Path.StartsWith($"kernel/{selector}", StringComparison.Ordinal))
        : Glob.IsPattern(selector) ? All.Where(module => Glob.Matches(Normalize(selector), module.Name))
        : Find(selector);

    /// <summary>The modules with all that they load, by hard or soft dependency, in depmod's order.</summary>
    public ImmutableArray<KernelModule> WithDependencies(IEnumerable<KernelModule> wanted)
    {
        var (found, pending) = (new Dictionary<string, KernelModule>(), new Stack<KernelModule>(wanted));
        while (pending.TryPop(out var module))
        {
            if (found.TryAdd(module.Name, module))
            {
                // A soft dependency on an algorithm means every implementation, also when a module bears its name.
                var soft = softDependencies[module.Name].SelectMany(name => Find(name).Concat(Named(byAlias[Normalize(name)])));
                Named(module.Dependencies.Select(NameOf)).Concat(soft).ToList().ForEach(pending.Push);
            }
        }

        return [.. found.Values.OrderBy(module => module.Order)];
    }

    [GeneratedRegex(@"-|\[[^\]]*")]
    private static partial Regex DashOrRange();

    private IEnumerable<KernelModule> Named(IEnumerable<string> names) =>
        names.Distinct().Select(name => modules.GetValueOrDefault(name)).OfType<KernelModule>();
}
