namespace Kickstart.Images.Modules;

/// <summary>A loadable module. Paths are relative to its kernel's module folder.</summary>
internal sealed record KernelModule(string Name, string Path, ImmutableArray<string> Dependencies, int Order);

/// <summary>What depmod wrote about one kernel's modules, read from a tree or from an image.</summary>
internal sealed class ModuleCatalog
{
    private readonly Dictionary<string, KernelModule> modules = [];
    private readonly HashSet<string> builtIn;
    private readonly ILookup<string, string> softDependencies;
    private readonly ILookup<string, string> byAlias;
    private readonly string aliasIndex;
    private readonly Lazy<List<(string Pattern, string Module)>> allAliases;

    /// <param name="read">Gives the text of a file in the module folder, or null.</param>
    public ModuleCatalog(Func<string, string?> read)
    {
        Read = read;
        foreach (var words in Lines("modules.dep"))
        {
            var path = words[0].TrimEnd(':');
            modules[NameOf(path)] = new KernelModule(NameOf(path), path, [.. words[1..]], modules.Count);
        }

        aliasIndex = read("modules.alias") ?? "";
        byAlias = AliasesIn(aliasIndex, (pattern, _) => !pattern.Contains('*')).ToLookup(alias => alias.Pattern, alias => alias.Module);
        allAliases = new(() => AliasesIn(aliasIndex, (_, _) => true));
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

    public Func<string, string?> Read { get; }

    public IEnumerable<KernelModule> All => modules.Values;

    /// <summary>The modinfo fields, such as "firmware", of all that is built into the kernel.</summary>
    public ILookup<string, string> BuiltInFacts { get; }

    public static string NameOf(string path) => Normalize(Path.GetFileName(path).Split('.')[0]);

    /// <summary>To kmod a dash is an underscore, except in a range such as [0-9].</summary>
    public static string Normalize(string name)
    {
        if (!name.Contains('['))
        {
            return name.Replace('-', '_');
        }

        var (characters, inRange) = (name.ToCharArray(), false);
        foreach (ref var character in characters.AsSpan())
        {
            inRange = character == '[' || (inRange && character != ']');
            character = character == '-' && !inRange ? '_' : character;
        }

        return new string(characters);
    }

    /// <summary>The words of each line of an index, without comments.</summary>
    public IEnumerable<string[]> Lines(string file) => (Read(file) ?? "").Split('\n')
        .Where(line => !line.StartsWith('#')).Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        .Where(words => words.Length > 0);

    public List<(string Pattern, string Module)> AliasesOf(HashSet<string> names) => AliasesIn(aliasIndex, names);

    public List<(string Pattern, string Module)> SymbolsOf(HashSet<string> names) => AliasesIn(Read("modules.symbols") ?? "", names);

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
        return Named(allAliases.Value.Where(alias => Glob.Matches(alias.Pattern, device)).Select(alias => alias.Module));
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

    private static List<(string Pattern, string Module)> AliasesIn(string index, HashSet<string> names) =>
        AliasesIn(index, (_, module) => names.GetAlternateLookup<ReadOnlySpan<char>>().Contains(module));

    // Of some 40,000 lines "alias PATTERN MODULE" a build wants few, and making strings of all would take longer than the rest of it.
    private static List<(string Pattern, string Module)> AliasesIn(string index, Func<ReadOnlySpan<char>, ReadOnlySpan<char>, bool> wanted)
    {
        const string Keyword = "alias ";
        var found = new List<(string, string)>();
        foreach (var range in index.AsSpan().Split('\n'))
        {
            var line = index.AsSpan(range);
            if (line.StartsWith(Keyword) && line[Keyword.Length..] is var words && words.IndexOf(' ') is > 0 and var gap
                && wanted(words[..gap], words[(gap + 1)..]) && !words[(gap + 1)..].Contains(' '))
            {
                found.Add((Normalize(words[..gap].ToString()), words[(gap + 1)..].ToString()));
            }
        }

        return found;
    }

    private IEnumerable<KernelModule> Named(IEnumerable<string> names) =>
        names.Distinct().Select(name => modules.GetValueOrDefault(name)).OfType<KernelModule>();
}
