using System.Text.RegularExpressions;

namespace Kickstart.Fleet;

/// <summary>Reads <c>fleet.yaml</c> and <c>hosts.csv</c>, reporting every problem in one pass.</summary>
internal static partial class FleetReader
{
    public const string MainFile = "fleet.yaml";
    public const string HostsFile = "hosts.csv";

    /// <summary>The fleet, or a <see cref="FleetException"/> that lists what is wrong with it.</summary>
    public static FleetFolder Require(string root)
    {
        var (folder, findings) = Read(root);
        return folder ?? throw new FleetException(
            "the fleet folder has mistakes\n" + string.Join('\n', findings.Select(finding => finding.Render())));
    }

    public static (FleetFolder? Folder, ImmutableArray<Diagnostic> Findings) Read(string root)
    {
        var findings = new List<Diagnostic>();
        var (main, csv) = (Path.Join(root == "." ? null : root, MainFile), Path.Join(root == "." ? null : root, HostsFile));
        var yaml = new FleetYaml(main, findings);
        try
        {
            yaml.Read(TextFile.Read(main));
            yaml.Hosts.AddRange(File.Exists(csv) ? HostsCsv.Read(csv, TextFile.Read(csv), findings) : []);
        }
        catch (FleetException failure)
        {
            const string Help = "name the folder with --fleet, or start one with 'kickstart-fleet init'";
            return (null, [FleetCodes.Unreadable.At(null, failure.Message, Help)]);
        }

        root = Path.GetFullPath(root);
        HostReader.CheckVariables(yaml.Top);
        var profiles = yaml.Profiles.ToDictionary(entry => entry.Name.Text, entry =>
            (Profile: ReadProfile(root, entry.Name, entry.Fields), entry.Fields));
        var reader = new HostReader(root, yaml.Top, profiles, findings);
        ImmutableArray<Host> hosts = [.. yaml.Hosts.Select(entry => reader.Read(entry.Name, entry.Fields)).OfType<Host>()];
        findings.AddRange(Duplicates(hosts));

        var discovery = yaml.Top.Optional("discovery");
        if (discovery is not null && !profiles.ContainsKey(discovery.Text))
        {
            yaml.Top.Reject(discovery, $"no profile is named '{discovery.Text}'",
                "name the profile whose kernel and initramfs new machines boot, or remove the line");
        }

        return findings.Count > 0
            ? (null, [.. findings.DistinctBy(finding => (finding.Span, finding.Message))
                .OrderBy(finding => (finding.Span?.File, finding.Span?.Line))])
            : (new FleetFolder(root, [.. profiles.Values.Select(entry => entry.Profile)], hosts,
                discovery is null ? null : profiles[discovery.Text].Profile), []);
    }

    private static Profile ReadProfile(string root, Value name, Fields fields)
    {
        HostReader.Name(fields, name);
        HostReader.CheckVariables(fields);
        string PathOf(string key) => Path.Combine(root, fields.Required(key, "this profile")?.Text ?? "");
        var arguments = fields.List("arguments").Select(word => ReadArgument(fields, word));
        return new Profile(name.Text, PathOf("kernel"), PathOf("initramfs"),
            fields.Optional("kickstart") is null ? null : PathOf("kickstart"),
            [.. arguments.OfType<string>()], fields.Span);
    }

    private static string? ReadArgument(Fields fields, Value word)
    {
        if (!PlainArgument().IsMatch(word.Text))
        {
            return fields.Reject(word, "an argument here holds a character that iPXE would act on",
                "use letters, digits and _ . , : / = + @ % [ ] -; pass other text as a variable");
        }

        return OwnArgument().IsMatch(word.Text)
            ? fields.Reject(word, $"the server sets '{word.Text.Split('=')[0]}' itself", "remove it")
            : word.Text;
    }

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
        return host.Redfish is null ? keys : keys.Append($"Redfish address {host.Redfish.Address.AbsoluteUri.TrimEnd('/')}");
    }

    [GeneratedRegex(@"\A[A-Za-z0-9_][A-Za-z0-9_.,:/=+@%\[\]-]*\z")]
    private static partial Regex PlainArgument();

    [GeneratedRegex(@"\A(ksfile|inst\.ks|ks\.(expect|report|vars|discover|seed|var\.[^=]*)|initrd|BOOTIF)(=|\z)")]
    private static partial Regex OwnArgument();
}
