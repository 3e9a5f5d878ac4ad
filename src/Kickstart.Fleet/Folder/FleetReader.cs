using System.Text.RegularExpressions;

namespace Kickstart.Fleet.Folder;

/// <summary>Reads <c>fleet.yaml</c> and <c>hosts.csv</c>, reporting every problem in one pass.</summary>
internal static partial class FleetReader
{
    public const string MainFile = "fleet.yaml";
    public const string HostsFile = "hosts.csv";

    /// <summary>The fleet, or a <see cref="FleetException"/> that lists what is wrong with it.</summary>
    public static FleetFolder Require(string root)
    {
        var (folder, findings) = Read(root);
        return folder ?? throw new FleetException(FleetCheck.Describe(findings));
    }

    /// <summary>The folder is null if a finding is an error.</summary>
    public static (FleetFolder? Folder, ImmutableArray<Diagnostic> Findings) Read(string root, FolderFiles? files = null)
    {
        files ??= new FolderFiles();
        try
        {
            var csv = PathTo(root, HostsFile);
            return Parse(root, files.ReadOnce(PathTo(root, MainFile)), files.Exists(csv) ? files.ReadOnce(csv) : "", files);
        }
        catch (FleetException failure)
        {
            const string Help = "name the folder with --fleet, or start one with 'kickstart-fleet init'";
            return (null, [FleetCodes.Unreadable.At(null, failure.Message, Help)]);
        }
    }

    /// <summary>Reads the texts of the two files, and nothing from the folder.</summary>
    public static (FleetFolder? Folder, ImmutableArray<Diagnostic> Findings) Parse(
        string root, string main, string hosts, FolderFiles? files = null)
    {
        var findings = new Findings();
        try
        {
            var yaml = new FleetYaml(PathTo(root, MainFile), findings);
            var isWellFormed = yaml.Read(main);
            yaml.Hosts.AddRange(HostsCsv.Read(PathTo(root, HostsFile), hosts, findings));

            // Without its profiles, every host would be blamed as well.
            var folder = isWellFormed ? Assemble(Path.GetFullPath(root), files ?? new FolderFiles(), yaml, findings) : null;
            return (folder, [.. findings.InOrder]);
        }
        catch (FleetLimitException limit)
        {
            return (null, [.. findings.InOrder, limit.Diagnostic]);
        }
    }

    public static IEnumerable<string> ReadArguments(Fields fields, string key) =>
        fields.List(key).Select(word => ReadArgument(fields, word)).OfType<string>();

    private static string PathTo(string root, string file) => Path.Join(root == "." ? null : root, file);

    private static FleetFolder? Assemble(string root, FolderFiles files, FleetYaml yaml, Findings findings)
    {
        if (yaml.Profiles.Count > FleetLimits.Profiles)
        {
            throw FleetLimits.Passed(yaml.Profiles[FleetLimits.Profiles].Name.Span, $"more than {FleetLimits.Profiles:N0} profiles");
        }

        HostReader.CheckVariables(yaml.Top);
        var profiles = yaml.Profiles.ToDictionary(entry => entry.Name.Text, entry =>
            (Profile: ReadProfile(root, entry.Name, entry.Fields), entry.Fields));
        var reader = new HostReader(root, yaml.Top, profiles, findings);
        ImmutableArray<Host> hosts = [.. yaml.Hosts.Select(entry => reader.Read(entry.Name, entry.Fields)).OfType<Host>()];
        findings.Add(reader.PlaceholderWarnings.Concat(Duplicates(hosts)));

        var discovery = yaml.Top.Optional("discovery");
        if (discovery is not null && !profiles.ContainsKey(discovery.Text))
        {
            yaml.Top.Reject(discovery, $"no profile is named '{discovery.Text}'",
                "name the profile whose kernel and initramfs new machines boot, or remove the line");
        }

        return findings.HasErrors ? null : new FleetFolder(root, files,
            [.. profiles.Values.Select(entry => entry.Profile)], hosts, discovery is null ? null : profiles[discovery.Text].Profile);
    }

    private static Profile ReadProfile(string root, Value name, Fields fields)
    {
        HostReader.Name(fields, name);
        HostReader.CheckVariables(fields);
        string PathOf(string key) => Path.Combine(root, fields.Required(key, "this profile")?.Text ?? "");
        return new Profile(name.Text, PathOf("kernel"), PathOf("initramfs"),
            fields.Optional("kickstart") is null ? null : PathOf("kickstart"),
            [.. ReadArguments(fields, "arguments")], fields.Span);
    }

    private static string? ReadArgument(Fields fields, Value word) => word.Text switch
    {
        var text when !PlainArgument().IsMatch(text) => fields.Reject(word, "an argument here holds a character that iPXE would act on",
            "use letters, digits and _ . , : / = + @ % [ ] -; pass other text as a variable"),
        var text when OwnArgument().IsMatch(text) => fields.Reject(word, $"the server sets '{text.Split('=')[0]}' itself", "remove it"),
        var text => text,
    };

    private static IEnumerable<Diagnostic> Duplicates(ImmutableArray<Host> hosts) =>
        from host in hosts
        from key in UniqueKeys(host)
        group host by key into sharing
        from later in sharing.Skip(1)
        select FleetCodes.Duplicate.At(later.Source,
            $"'{later.Name}' has the same {Wording.Printable(sharing.Key)} as the host at {sharing.First().Source}",
            "one machine is one host; correct or remove one of them");

    // Two hosts with one controller would have the wrong machine restarted.
    private static IEnumerable<string> UniqueKeys(Host host)
    {
        var keys = host.Keys.Prepend($"name {host.Name.ToLowerInvariant()}");
        return host.Controller is { } bmc ? keys.Append($"{bmc.Protocol} address {bmc.Address.AbsoluteUri.TrimEnd('/')}") : keys;
    }

    [GeneratedRegex(@"\A[A-Za-z0-9_][A-Za-z0-9_.,:/=+@%\[\]-]*\z")]
    private static partial Regex PlainArgument();

    [GeneratedRegex(@"\A(ksfile|inst\.ks|ks\.(expect|os|report|firstboot|vars|discover|seed|var\.[^=]*)|initrd|BOOTIF)(=|\z)")]
    private static partial Regex OwnArgument();
}
