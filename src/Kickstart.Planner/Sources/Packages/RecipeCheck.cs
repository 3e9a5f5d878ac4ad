namespace Kickstart.Planner.Sources.Packages;

/// <summary>Judges a recipe without the network. Each finding names the one thing to add.</summary>
internal static class RecipeCheck
{
    public static IEnumerable<Diagnostic> Of(OsRecipe recipe, bool hasMedia)
    {
        if (recipe.Span is null)
        {
            yield return recipe.Document.ApplyRefusals.FirstOrDefault() ?? PackageCodes.NoSource.At(null,
                $"{recipe.Document.Name} has no 'url' and no %packages", "add 'url --url=...' with the distribution's repository");
            yield break;
        }

        if (!recipe.Document.ApplyRefusals.IsEmpty)
        {
            yield return recipe.Document.ApplyRefusals[0];
        }
        else if (!hasMedia && recipe.Media is { } media)
        {
            yield return PackageCodes.NeedsMedia.At(media.Span, $"'{media.Source.Name}' takes the packages from an install medium",
                $"run 'kickstart os build {recipe.Document.Name} --media ISO -o os.tar.zst', and name that image with --os");
        }
        else if (!hasMedia && recipe.Base is null)
        {
            yield return PackageCodes.NoSource.At(recipe.Span, "the file does not say where its packages come from",
                "add 'url --url=...' with the distribution's repository, and --suite=NAME if it is an apt archive");
        }

        var isApt = !hasMedia && recipe.Base is { } first ? first.Suite is not null : (bool?)null;
        Diagnostic?[] found =
        [
            .. recipe.Repositories.Where(line => !hasMedia || line.Name is not null)
                .Select(line => Place(recipe, line) ?? Kind(line, isApt) ?? Text(line) ?? Trust(line)),
            .. recipe.Selections.Select(Selection),
            .. recipe.Document.All<ModuleCommand>().Select(Module),
            .. isApt == true ? OnlyForRpm(recipe) : [],
            .. recipe.Document.UnreadPackageLists.Select(span =>
                PackageCodes.NoSource.At(span, "this part of the package list was not read", "give it with --include PATH=FILE")),
        ];
        foreach (var diagnostic in found.OfType<Diagnostic>())
        {
            yield return diagnostic;
        }
    }

    /// <summary>What does not go with the kind of packages that a medium turns out to have.</summary>
    public static IEnumerable<Diagnostic> BesideMedium(OsRecipe recipe, bool isApt) => recipe.Repositories.Where(line => line.Name is not null)
        .Select(line => Kind(line, isApt)).OfType<Diagnostic>().Concat(isApt ? OnlyForRpm(recipe) : []);

    /// <summary>What a file may ask only of RPM repositories.</summary>
    private static IEnumerable<Diagnostic> OnlyForRpm(OsRecipe recipe) =>
    [
        .. recipe.Document.All<ModuleCommand>().Select(line => PackageCodes.BadLine.At(line.Span, "apt has no modules", "remove this line")),
        .. recipe.Sections.Where(section => section.IgnoreBroken).Select(section => PackageCodes.BadLine.At(
            section.SpanOf("--ignorebroken"), "apt cannot leave out broken packages by itself", "remove this option")),
        .. recipe.Selections.Where(each => !each.Options.IsEmpty).Select(group =>
            PackageCodes.BadLine.At(group.Span, "apt's groups have no optional or default packages", "remove the option")),
    ];

    /// <summary>Whether what it gives is known to come from the place that the line names, without a signature.</summary>
    public static bool IsAuthentic(RepositoryCommand line) => Scheme(line.Location!) is "" or "file"
        || (Scheme(line.Location!) == "https" && !line.NoVerifySsl && (line.BaseUrl is not null || IsMetalink(line)));

    /// <summary>dnf takes a mirror list for a metalink by that word in its URL.</summary>
    public static bool IsMetalink(RepositoryCommand line) =>
        line.BaseUrl is null && (line.Metalink is not null || line.MirrorList!.Full.Reveal().Contains("metalink", StringComparison.Ordinal));

    public static string Scheme(Url url) => new MaskedUrl(url.Full.Reveal()).Scheme;

    public static bool UsesRelease(RepositoryCommand line) => line.Location?.Full.Reveal().Contains("releasever", StringComparison.Ordinal) ?? false;

    private static Diagnostic? Place(OsRecipe recipe, RepositoryCommand line) => line switch
    {
        { Location: null, Name: null } => PackageCodes.NoSource.At(line.Span, "'url' names no repository", "add --url=..."),
        { Location: null } => PackageCodes.NoSource.At(line.Span,
            $"the repository '{line.Name}' has no address, and we have none built in", "add --baseurl=... or --metalink=..."),
        { Name: "" } => PackageCodes.BadLine.At(line.Span, "this repository has no name", "add --name=..."),
        { Name: null, Suite: null, ReleaseVersion: null } when UsesRelease(line) =>
            PackageCodes.NoSource.At(line.Span, "nothing says which release $releasever is", "add --releasever=... to this line"),
        _ when Scheme(line.Location) is not ("http" or "https" or "file") && line.Location.Full.Reveal() is not ['/', ..] =>
            PackageCodes.BadLine.At(line.Span, $"packages cannot be read from {line.Location}",
                "use an http://, https:// or file:// URL; mount anything else, and name its folder"),
        _ when recipe.Repositories.Count(other => other.Name == line.Name) > 1 && recipe.Repositories.Last(other => other.Name == line.Name) == line =>
            PackageCodes.BadLine.At(line.SpanOf("--name"), $"two repositories are called '{line.Name}'", "rename or remove one"),
        _ => null,
    };

    private static Diagnostic? Kind(RepositoryCommand line, bool? isApt) => line switch
    {
        { Suite: null } when isApt == true =>
            PackageCodes.BadLine.At(line.Span, "this repository holds RPMs, and the base is an apt archive", "add --suite=NAME"),
        { Suite: not null } when isApt == false =>
            PackageCodes.BadLine.At(line.Span, "this is an apt archive, and the base holds RPMs", "give both a --suite, or neither"),
        { Suite: not null } when line.Source.Options.FirstOrDefault(option =>
            option.Name is "--metalink" or "--includepkgs" or "--excludepkgs" or "--ignoregroups" or "--releasever") is { } option =>
            PackageCodes.BadLine.At(option.Span, $"'{option.Name}' is for RPM repositories", "remove it; '-name' in %packages excludes"),
        _ => null,
    };

    /// <summary>These go into the package managers' settings, which have no escapes.</summary>
    private static Diagnostic? Text(RepositoryCommand line) => line.Source.Options.FirstOrDefault(option => option.Name switch
    {
        "--name" or "--sslcacert" or "--sslclientcert" or "--sslclientkey" => option.Raw!.Reveal().Any(char.IsControl),
        "--suite" or "--components" or "--releasever" => !option.Raw!.Reveal().IsMadeOf("._+/, -") || option.Raw.Reveal() is ['-', ..]
            || (option.Name != "--components" && option.Raw.Reveal().Contains(' ')),
        _ => option.Raw?.Reveal().Any(letter => char.IsControl(letter) || letter == '"') ?? false,
    }) is { } odd
        ? PackageCodes.BadLine.At(odd.Span, $"'{odd.Name}' has a character that no repository has there", "check it for a stray quote")
        : null;

    // An apt archive may be signed by a key that the builder knows, which shows only once it is read.
    private static Diagnostic? Trust(RepositoryCommand line) =>
        line.Keys.FirstOrDefault(key => Scheme(key) is not ("" or "file") && (Scheme(key) != "https" || line.NoVerifySsl)) is { } key
            ? PackageCodes.NeedsKey.At(line.SpanOf("--gpgkey"), $"anyone on the way could replace the key at {key}",
                "save the key, and name that file")
            : line is { Suite: null, NoGpg: false, Keys.IsEmpty: true } && !IsAuthentic(line) ? Untrusted(line)
            : null;

    public static Diagnostic Untrusted(RepositoryCommand line) => PackageCodes.NeedsKey.At(line.Span,
        "anyone on the way could change these packages: no known key signs them, and "
        + (Scheme(line.Location!) != "https" ? "they come by plain http"
            : line.NoVerifySsl ? "the server's certificate is not checked"
            : "a mirror list may lead to plain http"),
        "add --gpgkey=FILE with the repository's key; --nogpg takes them as they come");

    private static Diagnostic? Selection(PackageSelection selection) => selection switch
    {
        { Kind: SelectionKind.Package } when selection.Name is "" || !selection.Name.IsMadeOf("._+-~^:=*?[]!()/") =>
            PackageCodes.BadLine.At(selection.Span, "this is no package's name",
                selection.Name.Contains('{') ? "variables are not filled in here; %include a list instead" : "write one name a line"),
        { Name: "" } => PackageCodes.BadLine.At(selection.Span, "this group has no name", "write it as @name"),
        { Options: not ([] or ["--optional"] or ["--nodefaults"]) } =>
            PackageCodes.BadLine.At(selection.Span, "a group takes --optional or --nodefaults, and nothing else", "keep one of the two"),
        _ => null,
    };

    private static Diagnostic? Module(ModuleCommand line) => line.Name is [not '-', ..] && $"{line.Name}{line.Stream}".IsMadeOf("._+-")
        ? null
        : PackageCodes.BadLine.At(line.Span, "this names no module", "write 'module --name=NAME --stream=NAME'");
}
