namespace Kickstart.Images.OsImages;

/// <summary>Debian's and Ubuntu's archives, through mmdebstrap.</summary>
internal sealed class Apt(BuildJob job) : PackageManager(job)
{
    private static readonly string[] Documentation = ["doc", "man", "info"];

    private readonly AptArchives archives = new(job, job.Recipe.Arch == Architecture.Arm64 ? "arm64" : "amd64");
    private readonly HashSet<string> packages = [], provided = [];

    /// <summary>By priority, as "priority:standard", and by task.</summary>
    private readonly Dictionary<string, List<string>> groups = new(StringComparer.OrdinalIgnoreCase);

    public override async Task RefreshAsync()
    {
        HostTools.Require("mmdebstrap", "mmdebstrap");
        (await archives.UpdateAsync()).ForEach(NoteState);

        // A Release file has the hashes of all else. An archive that nothing signs may have none.
        foreach (var index in new DirectoryInfo(Path.Join(Job.State, "var/lib/apt/lists")).GetFiles("*_*").OrderBy(file => file.Name, StringComparer.Ordinal))
        {
            NoteState(index.Name.EndsWith("Release", StringComparison.Ordinal) ? File.ReadAllText(index.FullName) : $"{index.Name} {index.Length}");
        }

        var kept = Job.Repositories.Where(archive => !archive.IsLocal && (archive.Line.Name is null || archive.Line.Install)).ToList();
        if (kept.Find(archive => archive.Line is { Name: null, Suite: not ("sid" or "unstable") }) is { Line: var line }
            && !kept.Exists(archive => archive.Line.Suite!.Contains("security", StringComparison.Ordinal)))
        {
            Job.Listener.Report(PackageCodes.NoUpdates.At(line.Span, "the new system will get no security updates from this archive alone",
                $"add 'repo --name=security --baseurl=URL --suite={line.Suite}-security --install'"));
        }
    }

    public override async Task<Transaction> ResolveAsync()
    {
        await ReadCatalogAsync();
        var wanted = Recipe.Selections.Where(selection => !selection.IsExcluded).Select(each => (Selection: each, Names: Find(each))).ToList();
        ReportMissing(wanted.Where(each => each.Names.Count == 0).Select(each => each.Selection), packages,
            groups.Keys.Where(name => !name.Contains(':')));

        IEnumerable<string> sets =
        [
            .. Members("priority:required"), .. Recipe.WantsCore ? Members("core") : [],
            .. Recipe.Has(section => section.Default) && !Recipe.Excludes(SelectionKind.Group, "standard") ? Members("standard") : [],
        ];
        var chosen = sets.Concat(wanted.SelectMany(each => each.Names)).Where(name => !Recipe.Excludes(SelectionKind.Package, name)).ToHashSet();
        List<string> names = [.. chosen.Union(Recipe.Additions(need => need.Deb, packages, chosen)).Order(StringComparer.Ordinal)];

        var recommends = $"APT::Install-Recommends={(Recipe.Has(section => section.ExcludeWeakDependencies) ? "false" : "true")}";
        Sandbox.Write("recommends.conf", $"{recommends.Replace('=', ' ')};\n");
        Sandbox.Write("preferences", string.Concat(Recipe.ExcludedPackages.Select(name => $"Package: {name}\nPin: version *\nPin-Priority: -1\n\n")));
        var simulated = await Sandbox.QueryAsync(
            AptArchives.Command(["apt-get", "install", "--simulate", "--quiet=1", "-o", recommends, "apt", .. Members("essential:yes"), .. names]));
        return simulated.ExitCode != 0 ? throw Unresolvable(simulated) : new Transaction(
            [
                $"{Sandbox.Config}/apt-install", $"--architectures={archives.Architectures}", .. names.Select(name => $"--include={name}"),
                .. LeftOutPaths().Select(option => $"--dpkgopt={option}"), "", Sandbox.Root, AptArchives.Sources,
            ],
            simulated.Lines.Count(line => line.StartsWith("Inst ", StringComparison.Ordinal)),
            [("Get:", "Fetching"), ("Unpacking ", "Unpacking"), ("Setting up ", "Setting up")]);
    }

    private List<string> Members(string group) => groups.GetValueOrDefault(group) ?? [];

    /// <summary>apt's own forms, such as name=version and name/suite, pass as they are.</summary>
    private List<string> Find(PackageSelection selection) =>
        selection.Kind != SelectionKind.Package ? Members(selection.Name.Replace(' ', '-'))
        : Glob.IsPattern(selection.Name) ? [.. packages.Where(name => Glob.Matches(selection.Name, name))]
        : selection.Name.Split('=', '/', ':')[0] is var bare && (packages.Contains(bare) || provided.Contains(bare)) ? [selection.Name]
        : [];

    private IEnumerable<string> LeftOutPaths() =>
    [
        .. Recipe.Has(section => section.ExcludeDocs)
            ? Documentation.Select(folder => $"path-exclude=/usr/share/{folder}/*")
                .Concat(["path-include=/usr/share/doc/*/copyright", "path-include=/usr/share/man/man[1-9]"])
            : [],
        .. Recipe.Languages is { } languages && !languages.Contains("all")
            ? languages.SelectMany(name => new[] { name.Split('.')[0], name.Split('_', '.')[0] }).Distinct().Where(name => name.IsMadeOf("_@-"))
                .Select(name => $"path-include=/usr/share/locale/{name}/*").Prepend("path-exclude=/usr/share/locale/*/*")
            : [],
    ];

    private async Task ReadCatalogAsync()
    {
        var dump = await Sandbox.QueryAsync(AptArchives.Command("apt-cache", "dumpavail"));
        var name = "";
        void Join(string group) => (groups.GetValueOrDefault(group) ?? (groups[group] = [])).Add(name);
        foreach (var line in dump.ExitCode == 0 ? dump.Lines : throw Unresolvable(dump))
        {
            switch (line is ['P' or 'T' or 'E', ..] ? line.Split(": ", 2) : [])
            {
                case ["Package", var value]:
                    packages.Add(name = value);

                    // Debian makes a package of each task. Ubuntu names them in a field.
                    if (name.StartsWith("task-", StringComparison.Ordinal))
                    {
                        Join(name["task-".Length..]);
                    }

                    break;
                case ["Task", var tasks]:
                    Array.ForEach(tasks.Split(',', StringSplitOptions.TrimEntries), Join);
                    break;
                case ["Priority", "required" or "important" or "standard"] and [_, var priority]:
                    Join(priority switch { "important" => "core", "standard" => priority, _ => $"priority:{priority}" });
                    break;
                case ["Essential", "yes"]:
                    Join("essential:yes");
                    break;
                case ["Provides", var names]:
                    provided.UnionWith(names.Split(',', StringSplitOptions.TrimEntries).Select(each => each.Split(' ')[0]));
                    break;
            }
        }
    }
}
