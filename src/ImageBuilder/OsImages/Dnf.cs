using System.Text.RegularExpressions;

namespace Kickstart.Images.OsImages;

/// <summary>RPM repositories, through dnf 4.</summary>
internal sealed partial class Dnf(BuildJob job) : PackageManager(job)
{
    private readonly DnfRepositories dnf = new(job);
    private readonly List<Group> groups = [];
    private HashSet<string> packages = [];

    public override async Task RefreshAsync() => (await dnf.UpdateAsync()).ForEach(NoteState);

    public override async Task<Transaction> ResolveAsync()
    {
        await ChooseModulesAsync();
        await ReadCatalogAsync();
        var wanted = new List<(string Spec, PackageSelection? Selection)>();
        foreach (var selection in Recipe.Selections.Where(each => !each.IsExcluded))
        {
            wanted.AddRange((await SpecsOfAsync(selection)).Select(spec => (spec, (PackageSelection?)selection)));
        }

        var usual = Recipe.Has(section => section.Default) ? groups.Find(group => group.IsEnvironment) : null;
        string[] implied =
        [
            .. Recipe.WantsCore && Find("core", isEnvironment: false) is { } core ? [$"@{core.Id}"] : Array.Empty<string>(),
            .. usual is null ? [] : await SpecsOfAsync(usual),
            .. Recipe.Additions(need => need.Rpm, packages, wanted.Select(each => each.Spec).ToHashSet()),
        ];
        wanted.AddRange(implied.Select(spec => (spec, (PackageSelection?)null)));

        // dnf names the groups that it does not find, then the packages, and only then looks at dependencies.
        var (missing, skipsBroken) = (new List<PackageSelection?>(), Recipe.Has(section => section.IgnoreBroken));
        ToolOutput tried;
        ILookup<string, bool> unmatched;
        do
        {
            tried = wanted.Count > 0 ? await dnf.QueryAsync(Install("--assumeno", wanted, skipsBroken: false)) : new(1, "Nothing is left to install.");
            unmatched = Unmatched().Matches(tried.Text).ToLookup(match => match.Groups["name"].Value, match => match.Groups["excluded"].Success);
            missing.AddRange(wanted.Where(each => unmatched[each.Spec.TrimStart('@')].Contains(false)).Select(each => each.Selection));
        }
        while (wanted.RemoveAll(each => unmatched.Contains(each.Spec.TrimStart('@'))) > 0);

        ReportMissing(Recipe.Selections.Where(missing.Contains), packages, groups.SelectMany(group => new[] { group.Id, group.Name }));
        tried = skipsBroken ? await dnf.QueryAsync(Install("--assumeno", wanted, skipsBroken)) : tried;
        return Total().Match(tried.Text) is { Success: true } total
            ? new Transaction([$"{Sandbox.Config}/dnf-install", .. dnf.Command(Sandbox.Root, Install("--assumeyes", wanted, skipsBroken))],
                int.Parse(total.Groups[1].Value), [("(", "Fetching"), ("  Installing ", "Installing")])
            : throw Unresolvable(tried);
    }

    private string[] Install(string answer, List<(string Spec, PackageSelection? Selection)> wanted, bool skipsBroken) =>
    [
        answer, .. skipsBroken ? ["--skip-broken"] : Array.Empty<string>(), .. Recipe.ExcludedPackages.Select(name => $"--exclude={name}"),
        "install", .. wanted.Select(each => each.Spec).Distinct(),
    ];

    private Group? Find(string name, bool isEnvironment) => groups.Find(group => group.IsEnvironment == isEnvironment
        && (group.Id.Equals(name, StringComparison.OrdinalIgnoreCase) || group.Name.Equals(name, StringComparison.OrdinalIgnoreCase)));

    private bool IsExcluded(Group group) => Recipe.Excludes(SelectionKind.Group, group.Id) || Recipe.Excludes(SelectionKind.Group, group.Name)
        || (group.Id == "core" && !Recipe.WantsCore);

    /// <summary>What dnf is asked for. An unknown group may be a module's profile, which dnf will tell.</summary>
    private async Task<IEnumerable<string>> SpecsOfAsync(PackageSelection selection)
    {
        if (selection.Kind == SelectionKind.Package)
        {
            // dnf would take a path or a name that ends so for a file, and install it unverified.
            return [selection.Name.EndsWith(".rpm", StringComparison.Ordinal) ? $"{selection.Name}*" : selection.Name];
        }

        // Files write '@^minimal' for what later releases call minimal-environment.
        var group = selection.Kind == SelectionKind.Environment
            ? Find(selection.Name, isEnvironment: true) ?? Find($"{selection.Name}-environment", isEnvironment: true)
            : Find(selection.Name, isEnvironment: false);
        return (group, selection.Options) switch
        {
            (null, _) => [$"@{selection.Name}"],
            ({ IsEnvironment: false }, ["--nodefaults"]) => (await MembersAsync(group, "Mandatory")).Intersect(packages),
            ({ IsEnvironment: false }, ["--optional"]) => [$"@{group.Id}", .. (await MembersAsync(group, "Optional")).Intersect(packages)],
            (_, ["--optional"]) => [.. await SpecsOfAsync(group), .. await GroupsInAsync(group, "Optional")],
            _ => await SpecsOfAsync(group),
        };
    }

    /// <summary>dnf cannot take an environment without one of its groups, so then it gets the others by name.</summary>
    private async Task<IEnumerable<string>> SpecsOfAsync(Group group) =>
        group.IsEnvironment && groups.Exists(IsExcluded) ? await GroupsInAsync(group, "Mandatory") : [$"@{group.Id}"];

    private async Task<IEnumerable<string>> GroupsInAsync(Group environment, string kind) => (await MembersAsync(environment, kind))
        .Select(name => Find(name, isEnvironment: false)).OfType<Group>().Where(group => !IsExcluded(group)).Select(group => $"@{group.Id}");

    /// <summary>The indented lines under a heading such as "Mandatory Packages:".</summary>
    private async Task<IEnumerable<string>> MembersAsync(Group group, string kind) => (await AskAsync("--quiet", "group", "info", group.Id))
        .SkipWhile(line => !line.StartsWith($" {kind} ", StringComparison.Ordinal)).Skip(1)
        .TakeWhile(line => line.StartsWith("   ", StringComparison.Ordinal)).Select(line => line.Trim());

    private async Task<IEnumerable<string>> AskAsync(params string[] words) => await dnf.QueryAsync(words) is var answer && answer.ExitCode == 0
        ? answer.Lines
        : throw new ImageException(ImageCodes.HostToolFailed, $"'dnf {string.Join(' ', words)}' failed:{answer.Tail(3)}", "it needs dnf 4");

    private async Task ChooseModulesAsync()
    {
        if (Path.Join(Job.State, "etc/dnf/modules.d") is var chosen && Directory.Exists(chosen))
        {
            Directory.Delete(chosen, recursive: true);
        }

        foreach (var line in Recipe.Document.All<ModuleCommand>())
        {
            var name = line.Stream is null || line.Disable ? line.Name! : $"{line.Name}:{line.Stream}";
            if (await dnf.QueryAsync("--quiet", "--assumeyes", "module", line.Disable ? "disable" : "enable", name) is { ExitCode: not 0 } failed)
            {
                throw new ImageException(PackageCodes.Missing.At(line.Span, $"cannot use the module '{name}':{failed.Tail(3)}", "check its name and stream"));
            }
        }
    }

    private async Task ReadCatalogAsync()
    {
        packages = [.. await AskAsync("--quiet", "repoquery", "--queryformat=%{name}")];
        var isEnvironment = false;
        foreach (var line in await AskAsync("--verbose", "group", "list", "--hidden"))
        {
            if (GroupLine().Match(line) is { Success: true, Groups: var parts })
            {
                groups.Add(new Group(parts[2].Value, parts[1].Value, isEnvironment));
            }
            else
            {
                isEnvironment = line.Contains("Environment Groups", StringComparison.Ordinal);
            }
        }
    }

    [GeneratedRegex(@"^   (.*) \((\S+)\)( \[.*\])?$")]
    private static partial Regex GroupLine();

    [GeneratedRegex(@"(?m)^(No match for|All matches were filtered out by (?<excluded>exclude)?.* for) argument: (?<name>.*)$"
        + @"|^Module or Group '(?<name>.*)' (is not available|does not exist)")]
    private static partial Regex Unmatched();

    [GeneratedRegex(@"(?m)^Install +([0-9]+) Package")]
    private static partial Regex Total();

    private sealed record Group(string Id, string Name, bool IsEnvironment);
}
