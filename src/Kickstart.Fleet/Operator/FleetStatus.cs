namespace Kickstart.Fleet;

/// <param name="State">An <see cref="InstallState"/>; before its first install, "ready" or "undiscovered".</param>
internal sealed record HostStatus(string Name, string Profile, ImmutableArray<string> Tags, string State,
    string Detail, long Step, long Steps, string? Plan, long? Rollout, DateTimeOffset? Updated);

/// <summary>A machine that no host names.</summary>
internal sealed record Stranger(string Mac, string? Serial, string? Uuid, DateTimeOffset Seen, bool Inventoried);

/// <summary>Where every host stands.</summary>
internal sealed record FleetStatus(ImmutableArray<HostStatus> Hosts, ImmutableArray<Stranger> Unknown)
{
    public static readonly ImmutableArray<string> States =
        ["undiscovered", "ready", .. Enum.GetValues<InstallState>().Select(state => state.Word())];

    public int Version { get; } = 1;

    /// <summary>Why the latest edit of the fleet folder is not in effect.</summary>
    public string? Problem { get; init; }

    public static async Task<FleetStatus> OfAsync(FleetFolder folder, IEnumerable<Host> hosts, Store store)
    {
        var installs = await store.Rollouts.LatestAsync();
        var machines = (await store.Machines.ListAsync()).ToLookup(machine => folder.Find(machine.Identity)?.Name);
        return new FleetStatus(
            [.. hosts.Select(host => Of(host, installs.GetValueOrDefault(host.Name), machines[host.Name].FirstOrDefault()?.Inventoried))],
            [.. machines[null].Select(seen =>
                new Stranger(seen.Identity.Mac, seen.Identity.Serial, seen.Identity.Uuid, seen.Seen, seen.Inventoried is not null))]);
    }

    private static HostStatus Of(Host host, Install? install, DateTimeOffset? inventoried) => new(host.Name, host.Profile.Name, host.Tags,
        install?.State.Word() ?? (inventoried is null && host.InventoryFile is null ? "undiscovered" : "ready"),
        install?.Detail ?? "", install?.Step ?? 0, install?.Steps ?? 0, install?.Plan, install?.Rollout, install?.Updated ?? inventoried);
}
