namespace Kickstart.Parser.Commands;

/// <summary>A <c>url</c> or <c>repo</c> line. Its values are judged when an image is built: beside a liveimg they do not matter.</summary>
internal sealed record RepositoryCommand(Command Source) : TypedCommand(Source)
{
    /// <summary>Null for <c>url</c>.</summary>
    public string? Name { get; init; }

    public Url? BaseUrl { get; init; }

    public Url? MirrorList { get; init; }

    public Url? Metalink { get; init; }

    /// <summary>Set for an apt archive.</summary>
    public string? Suite { get; init; }

    public ImmutableArray<string> Components { get; init; } = [];

    public string? ReleaseVersion { get; init; }

    public ImmutableArray<Url> Keys { get; init; } = [];

    public bool NoGpg { get; init; }

    public Url? Proxy { get; init; }

    public bool NoVerifySsl { get; init; }

    public string? CaCertificate { get; init; }

    public string? ClientCertificate { get; init; }

    public string? ClientKey { get; init; }

    public int? Cost { get; init; }

    public ImmutableArray<string> Included { get; init; } = [];

    public ImmutableArray<string> Excluded { get; init; } = [];

    public bool IgnoreGroups { get; init; }

    /// <summary>Whether the new system keeps it.</summary>
    public bool Install { get; init; }

    public Url? Location => BaseUrl ?? Metalink ?? MirrorList;
}

/// <summary><c>cdrom</c>, <c>harddrive</c> or <c>nfs</c>: the packages are on the medium that <c>os build --media</c> names.</summary>
internal sealed record MediaCommand(Command Source) : TypedCommand(Source);

internal sealed record ModuleCommand(Command Source, string? Name, string? Stream, bool Disable) : TypedCommand(Source);

/// <summary>Where packages come from.</summary>
internal static class RepositorySpecs
{
    private static readonly Valued<string> Name = new("--name", Kinds.Text("NAME"), "Its name, or the module's.");
    private static readonly Valued<Url> Url = new("--url", Urls.Repository, "The archive or repository: http, https or file.");
    private static readonly Valued<Url> BaseUrl = new("--baseurl", Urls.Repository, Url.Help);
    private static readonly Valued<Url> MirrorList = new("--mirrorlist", Urls.Repository, "A list of its mirrors.");
    private static readonly Valued<Url> Metalink = new("--metalink", Urls.Repository, "A metalink for an RPM repository.");

    private static readonly Valued<string> Suite =
        new("--suite", Kinds.Text("NAME"), "Makes it an apt archive, such as `trixie` or `noble`. Without this it holds RPMs.");

    private static readonly Valued<IReadOnlyList<string>> Components =
        new("--components", Kinds.Text("NAME").List(", "), "The parts of an apt archive; `main` by default.") { Needed = Suite };

    private static readonly Valued<string> ReleaseVersion =
        new("--releasever", Kinds.Text("VERSION"), "The value of `$releasever`. By default the repository's release package tells it.");

    private static readonly Valued<Url> Key =
        new("--gpgkey", Urls.Repository, "A file or an https URL with a key that signs it. May be repeated.") { IsRepeatable = true };

    private static readonly Flag NoGpg = new("--nogpg", "Check no signature, also over plain http.");
    private static readonly Valued<Url> Proxy = new("--proxy", Urls.Repository, "An HTTP proxy for the build.");
    private static readonly Flag NoVerifySsl = new("--noverifyssl", "Do not check the server's certificate. It then needs a key.");
    private static readonly Valued<string> CaCertificate = new("--sslcacert", Kinds.Text("FILE"), "The authority of its certificate.");
    private static readonly Valued<string> ClientCertificate = new("--sslclientcert", Kinds.Text("FILE"), "A certificate to show to it.");
    private static readonly Valued<string> ClientKey = new("--sslclientkey", Kinds.Text("FILE"), "That certificate's key.");

    private static readonly Valued<int?> Cost =
        new("--cost", Kinds.Number(0), "Of two repositories with one version of a package, the cheaper gives it; 1000 by default.");

    private static readonly Valued<IReadOnlyList<string>> Included =
        new("--includepkgs", Kinds.Text("GLOB").List(", "), "Take only these RPMs from it.") { IsRepeatable = true };

    private static readonly Valued<IReadOnlyList<string>> Excluded =
        new("--excludepkgs", Kinds.Text("GLOB").List(", "), "Do not take these RPMs from it.") { IsRepeatable = true };

    private static readonly Valued<bool?> IgnoreGroups = new("--ignoregroups", Kinds.YesOrNo, "Do not use its groups of RPMs.");
    private static readonly Flag Install = new("--install", "Keep it in the new system, without its password and proxy.");
    private static readonly Valued<string> Stream = new("--stream", Kinds.Text("NAME"), "The stream to enable.");
    private static readonly Flag Disable = new("--disable", "Disable the module instead.");

    private static readonly OptionSpec[] Shared =
        [MirrorList, Metalink, Suite, Components, Key, NoGpg, Proxy, NoVerifySsl, CaCertificate, ClientCertificate, ClientKey];

    public static readonly ImmutableArray<CommandSpec> All =
    [
        new("url", "The repository that the OS is built from.")
        {
            Options = [Url, .. Shared, ReleaseVersion],
            Exclusive = [[Key, NoGpg]],
            Once = "url",
            IgnoresStrayWords = true,
            Read = line => Read(line) with { Name = null, BaseUrl = line.Get(Url) },
        },
        new("repo", "A further repository.")
        {
            Options = [Name, BaseUrl, .. Shared, Cost, Included, Excluded, IgnoreGroups, Install],
            Exclusive = [[Key, NoGpg]],
            IgnoresStrayWords = true,
            Read = Read,
        },
        new("module", "Enables or disables a module of an RPM repository.")
        {
            Options = [Name, Stream, Disable],
            IgnoresStrayWords = true,
            Read = line => new ModuleCommand(line.Source, line.Get(Name), line.Get(Stream), line.Has(Disable)),
        },
        Media("cdrom", ""),
        Media("harddrive", "--biospart= --dir= --partition="),
        Media("nfs", "--dir= --opts= --server="),
    ];

    private static CommandSpec Media(string name, string place) =>
        new(name, "The packages are on the ISO, or in the folder, that `kickstart os build --media` names.")
        {
            Options =
            [
                .. OptionSpec.Accepted(place).Select(option =>
                    new OptionSpec(option.Name, "Where Anaconda would look. `--media` takes its place.", option.Kind)),
            ],
            Once = "url",
            IgnoresStrayWords = true,
            Read = line => new MediaCommand(line.Source),
        };

    private static RepositoryCommand Read(BoundCommand line) => new(line.Source)
    {
        Name = line.Get(Name) ?? "",
        BaseUrl = line.Get(BaseUrl),
        MirrorList = line.Get(MirrorList),
        Metalink = line.Get(Metalink),
        Suite = line.Get(Suite),
        Components = line.Items(Components),
        ReleaseVersion = line.Get(ReleaseVersion),
        Keys = line.All(Key),
        NoGpg = line.Has(NoGpg),
        Proxy = line.Get(Proxy),
        NoVerifySsl = line.Has(NoVerifySsl),
        CaCertificate = line.Get(CaCertificate),
        ClientCertificate = line.Get(ClientCertificate),
        ClientKey = line.Get(ClientKey),
        Cost = line.Get(Cost),
        Included = line.Items(Included),
        Excluded = line.Items(Excluded),
        IgnoreGroups = line.Get(IgnoreGroups) ?? false,
        Install = line.Has(Install),
    };
}
