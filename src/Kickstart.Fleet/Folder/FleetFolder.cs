namespace Kickstart.Fleet.Folder;

/// <summary>What a host boots. The paths are absolute.</summary>
internal sealed record Profile(string Name, string Kernel, string Initramfs, string? Kickstart,
    ImmutableArray<string> Arguments, SourceSpan Source);

/// <summary>A management controller, and the file that holds its password.</summary>
/// <param name="Address">Its scheme is http or https for Redfish, and ipmi for IPMI.</param>
/// <param name="Fingerprint">The SHA-256 of a certificate to trust, since most controllers sign their own.</param>
internal sealed record Controller(Uri Address, string User, string PasswordFile, string? Fingerprint)
{
    public bool IsIpmi => Address.Scheme == "ipmi";

    public string Protocol => IsIpmi ? "IPMI" : "Redfish";

    /// <summary>The ISO file that it boots the installer from, in place of PXE.</summary>
    public string? Media { get; init; }

    public Secret PasswordIn(FleetFolder folder) => new(TextFile.Decode(folder.Files.Read(PasswordFile)).TrimEnd('\r', '\n'));
}

/// <summary>A machine that the operator has named.</summary>
internal sealed record Host(string Name, Profile Profile, SourceSpan Source)
{
    public ImmutableArray<string> Macs { get; init; } = [];

    public string? Serial { get; init; }

    public string? Uuid { get; init; }

    public ImmutableArray<string> Tags { get; init; } = [];

    /// <summary>The fleet's, the profile's and its own, with <c>hostname</c>.</summary>
    public ImmutableSortedDictionary<string, string> Variables { get; init; } = ImmutableSortedDictionary<string, string>.Empty;

    /// <summary>An inventory to plan from until the machine sends its own.</summary>
    public string? InventoryFile { get; init; }

    public Controller? Controller { get; init; }

    /// <summary>The installer's kernel arguments: the profile's, and then its own.</summary>
    public ImmutableArray<string> Arguments { get; init; } = [];

    public IEnumerable<string> Keys =>
        Macs.SelectMany(mac => MachineIdentity.KeysOf(mac, null, null)).Concat(MachineIdentity.KeysOf(null, Serial, Uuid));

    /// <summary>All that the host states must hold: a network card moved to another machine does not make it this host.</summary>
    public bool Is(MachineIdentity machine) => (Macs.IsEmpty || Macs.Contains(machine.Mac))
        && (Serial is null || Serial.Equals(machine.Serial, StringComparison.OrdinalIgnoreCase)) && (Uuid is null || Uuid == machine.Uuid);
}

/// <summary>A fleet folder as it was read at one moment.</summary>
/// <param name="Files">Its kickstart files, includes, inventories and passwords.</param>
/// <param name="Discovery">What a machine with no inventory boots; null when discovery is off.</param>
internal sealed record FleetFolder(
    string Root, FolderFiles Files, ImmutableArray<Profile> Profiles, ImmutableArray<Host> Hosts, Profile? Discovery)
{
    private readonly ILookup<string, Host> byKey = Hosts.SelectMany(host => host.Keys, (host, key) => (host, key))
        .ToLookup(pair => pair.key, pair => pair.host);
    private readonly Dictionary<string, Host> byName = Hosts.ToDictionary(host => host.Name, StringComparer.OrdinalIgnoreCase);

    public Host? Named(string name) => byName.GetValueOrDefault(name);

    /// <summary>The one host that a machine is; null when it is none, or could be two.</summary>
    public Host? Find(MachineIdentity machine) => Matching(machine) is [var only] ? only : null;

    public Host[] Matching(MachineIdentity machine) =>
        [.. machine.Keys.SelectMany(key => byKey[key]).Where(host => host.Is(machine)).DistinctBy(host => host.Name)];

    /// <summary>The hosts with those names or any of those tags. A name or tag that matches nothing is an error.</summary>
    public ImmutableArray<Host> Select(IReadOnlyList<string> names, IReadOnlyList<string> tags, bool all)
    {
        if (tags.FirstOrDefault(tag => !Hosts.Any(host => host.Tags.Contains(tag))) is { } unused)
        {
            throw new FleetException(
                $"no host has the tag '{unused}'; the tags are: {string.Join(", ", Hosts.SelectMany(host => host.Tags).Distinct())}");
        }

        var named = names.Select(name =>
            Named(name)?.Name ?? throw new FleetException($"no host is named '{name}'; 'kickstart-fleet status' lists them")).ToHashSet();
        return [.. Hosts.Where(host => all || named.Contains(host.Name) || host.Tags.Any(tags.Contains))];
    }
}
