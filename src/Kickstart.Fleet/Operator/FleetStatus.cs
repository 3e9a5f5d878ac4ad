namespace Kickstart.Fleet.Operator;

/// <param name="State">An <see cref="InstallState"/>, "conflict", or before its machine is armed "ready" or "undiscovered".</param>
internal sealed record HostStatus(string Name, string Profile, ImmutableArray<string> Tags, string State, string Detail)
{
    public long Step { get; init; }

    public long Steps { get; init; }

    public string? Plan { get; init; }

    public long? Rollout { get; init; }

    public DateTimeOffset? Updated { get; init; }

    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <summary>How its last install ended, when <see cref="State"/> tells of something later.</summary>
    public EarlierResult? LastResult { get; init; }
}

internal sealed record EarlierResult(string State, string Detail, ImmutableArray<string> Warnings, long Rollout, DateTimeOffset Updated);

/// <summary>A machine that no host names.</summary>
internal sealed record DiscoveredMachine(string Mac, string? Serial, string? Uuid, DateTimeOffset Seen, bool Inventoried);

/// <summary>Where every host stands.</summary>
internal sealed record FleetStatus(ImmutableArray<HostStatus> Hosts, ImmutableArray<DiscoveredMachine> Unknown)
{
    public static readonly ImmutableArray<string> States =
        ["undiscovered", "ready", "conflict", .. Enum.GetValues<InstallState>().Select(state => state.Word())];

    public int Version { get; } = 1;

    /// <summary>The mistakes in the fleet folder.</summary>
    public string? Problem { get; init; }

    /// <summary>A list of all hosts ends with the open installs of those whose rows are gone.</summary>
    public static async Task<FleetStatus> OfAsync(FleetFolder folder, ImmutableArray<Host> hosts, Store store)
    {
        try
        {
            await store.Rollouts.ExpireAsync();
        }
        catch (System.Data.Common.DbException)
        {
            // A full database can still be read, and that is when an operator most needs to see who is armed.
        }

        var histories = await store.Installs.HistoriesAsync();
        var seen = await store.Machines.ListAsync();
        var matching = seen.SelectMany(machine => folder.Matching(machine.Identity), (machine, host) => (machine, host.Name))
            .ToLookup(pair => pair.Name, pair => pair.machine);
        var listed = hosts.Select(host =>
            Of(host, new HostMachines(folder, host, matching[host.Name]), histories.GetValueOrDefault(host.Name, InstallHistory.None)));
        var rowless = histories.Values.Select(history => history.Latest!).OrderBy(install => install.Id).Where(install =>
            hosts.Length == folder.Hosts.Length && install.State.IsOpen() && folder.Named(install.Host)?.Name != install.Host);
        return new FleetStatus(
            [.. listed, .. rowless.Select(install => Of(install, "", install.Tags, "the fleet folder no longer lists this host"))],
            [.. seen.Where(machine => folder.Matching(machine.Identity) is []).Select(machine => new DiscoveredMachine(
                machine.Identity.Mac, machine.Identity.Serial, machine.Identity.Uuid, machine.Seen, machine.Inventoried is not null))]);
    }

    private static HostStatus Of(Host host, HostMachines machines, InstallHistory whole)
    {
        var (history, conflict, inventoried) = (machines.OwnPartOf(whole), machines.Conflict, machines.Machine?.Inventoried);
        var status = history.Latest switch
        {
            { } install when install.State.IsOpen() || conflict is null => Of(install, host.Profile.Name, host.Tags, conflict),
            _ when conflict is not null => new HostStatus(host.Name, host.Profile.Name, host.Tags, "conflict", conflict),
            _ => new HostStatus(host.Name, host.Profile.Name, host.Tags,
                inventoried is null && host.InventoryFile is null ? "undiscovered" : "ready",
                whole.Latest is { } other ? ReplacedDetail(other) : "")
            { Updated = inventoried },
        };
        return history.Result is { } result && result.Rollout != status.Rollout
            ? status with { LastResult = new(result.State.Word(), result.Detail, result.Warnings, result.Rollout, result.Updated) }
            : status;
    }

    private static string ReplacedDetail(Install other) => other.State == InstallState.Cancelled
        ? $"this name was last armed for another machine, {other.Machine}, and that was cancelled"
        : $"the last install under this name was of another machine, {other.Machine}";

    private static HostStatus Of(Install install, string profile, ImmutableArray<string> tags, string? remark) =>
        new(install.Host, profile, tags, install.State.Word(), $"{install.Detail}\n{remark}".Trim('\n'))
        {
            Step = install.Step,
            Steps = install.Steps,
            Plan = install.Plan,
            Rollout = install.Rollout,
            Updated = install.Updated,
            Warnings = install.Warnings,
        };
}
