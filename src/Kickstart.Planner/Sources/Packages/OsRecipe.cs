using System.Security.Cryptography;
using System.Text;

namespace Kickstart.Planner.Sources.Packages;

/// <summary>All that a file says of the OS to build: its repositories, its packages, and what its layout and settings need.</summary>
internal sealed class OsRecipe
{
    private const int UsualCost = 1000;

    /// <param name="devices">Those of a plan, where there is one: only a machine tells what a kept volume lies on.</param>
    public OsRecipe(Document document, Architecture arch, ImmutableArray<Device> devices)
    {
        (Document, Arch, Sections) = (document, arch, [.. document.All<PackagesCommand>()]);
        Repositories =
            [.. document.All<RepositoryCommand>().OrderBy(line => line.Cost ?? UsualCost).ThenBy(line => line.Name is not null)];

        // Of several environments the last counts, and so does the last word on a name.
        var listed = Sections.SelectMany(section => section.Selections).ToList();
        var environment = listed.FindLast(each => each is { Kind: SelectionKind.Environment, IsExcluded: false });
        Selections =
        [
            .. listed.Where(each => each.Kind != SelectionKind.Environment || each.IsExcluded || each == environment)
                .GroupBy(each => each.ToString()).Select(same => same.Last()),
        ];
        Needs = PackageNeeds.Of(document, arch, devices);
    }

    public Document Document { get; }

    public Architecture Arch { get; }

    public ImmutableArray<PackagesCommand> Sections { get; }

    /// <summary>The cheapest first.</summary>
    public ImmutableArray<RepositoryCommand> Repositories { get; }

    public RepositoryCommand? Base => Repositories.FirstOrDefault(line => line.Name is null);

    public MediaCommand? Media => Document.Last<MediaCommand>();

    public ImmutableArray<PackageSelection> Selections { get; }

    public ImmutableArray<PackageNeed> Needs { get; }

    public SourceSpan? Span => Sections.FirstOrDefault()?.Span ?? Base?.Span ?? Media?.Span;

    public bool WantsCore => !Sections.Any(section => section.NoCore) && !Excludes(SelectionKind.Group, "core");

    public IEnumerable<string> ExcludedPackages =>
        Selections.Where(each => each is { Kind: SelectionKind.Package, IsExcluded: true }).Select(each => each.Name);

    public IReadOnlyList<string>? Languages => Sections.Select(section => section.Languages).LastOrDefault(list => list is not null);

    /// <summary>Equal for files that ask for the same OS, whatever else they say. It tells nothing of a password.</summary>
    public string Id => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n',
    [
        $"{Arch}",
        .. Document.Typed.Where(line => line is RepositoryCommand or MediaCommand or ModuleCommand or PackagesCommand)
            .SelectMany(line => line.Source.Options
                .Select(option => $"{option.Name} {SecretText.WithoutSecrets(option.Raw?.Reveal() ?? "")}").Prepend(line.Source.Name)),
        .. Selections.Select(each => $"{each.IsExcluded} {each} {string.Join(' ', each.Options)}"),
        .. Needs.Select(need => $"{need.Deb} {need.Rpm}"),
    ]))))[..32];

    public bool Has(Func<PackagesCommand, bool> option) => Sections.Any(option);

    public bool Excludes(SelectionKind kind, string name) => Selections.Any(each => each.IsExcluded && each.Kind == kind
        && (kind == SelectionKind.Package ? Glob.Matches(each.Name, name) : each.Name.Equals(name, StringComparison.OrdinalIgnoreCase)));

    /// <summary>What it lacks to be built, as far as that shows without the network.</summary>
    public IEnumerable<Diagnostic> Check(bool hasMedia) => RecipeCheck.Of(this, hasMedia);

    /// <summary>The packages that its needs add to those that are chosen. A need is left unmet where the file excludes its package.</summary>
    public IEnumerable<string> Additions(Func<PackageNeed, string> packagesOf, IReadOnlySet<string> available, IReadOnlySet<string> chosen) =>
        from need in Needs
        where !need.Unless.Split(' ', StringSplitOptions.RemoveEmptyEntries).Any(glob => chosen.Any(name => Glob.Matches(glob, name)))
        from alternatives in packagesOf(need).Split(' ', StringSplitOptions.RemoveEmptyEntries)
        let name = alternatives.Split('|').FirstOrDefault(each => available.Contains(each) && !Excludes(SelectionKind.Package, each))
        where name is not null
        select name;
}
