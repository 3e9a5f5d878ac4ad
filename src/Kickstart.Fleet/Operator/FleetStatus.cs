namespace Kickstart.Fleet.Operator;

/// <param name="State">An <see cref="InstallState"/>, "conflict", or before its machine is armed "ready" or "undiscovered".</param>
internal sealed record HostStatus(string Name, string Profile, ImmutableArray<string> Tags, string State, string Detail)
{
    /// <summary>What people are shown: its state, or "waiting" or "booted", as <see cref="Install.PhaseAt"/> says.</summary>
    public string Phase { get; init; } = State;

    public long Step { get; init; }

    public long Steps { get; init; }

    public string? Plan { get; init; }

    public long? Rollout { get; init; }

    public DateTimeOffset? Updated { get; init; }

    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <summary>How its last install ended, when <see cref="State"/> tells of something later.</summary>
    public EarlierResult? LastResult { get; init; }

    /// <summary>Those of its row, and those of its machine.</summary>
    public ImmutableArray<string> Macs { get; init; } = [];

    public string? Serial { get; init; }

    public string? Vendor { get; init; }

    public string? Model { get; init; }
}

internal sealed record EarlierResult(string State, string Detail, ImmutableArray<string> Warnings, long Rollout, DateTimeOffset Updated);

/// <summary>A machine that no host names.</summary>
/// <param name="Discovery">"stored", "running", "failed" or "none".</param>
/// <param name="Failure">Why we hold no inventory of it.</param>
internal sealed record DiscoveredMachine(string Mac, string? Serial, string? Uuid, DateTimeOffset Seen, bool Inventoried,
    string? Vendor, string? Model, ImmutableArray<string> Cards, string Discovery, string? Failure)
{
    public static DiscoveredMachine From(SeenMachine seen, DateTimeOffset now)
    {
        var ((mac, serial, uuid), (discovery, why)) = (seen.Identity, seen.DiscoveryAt(now));
        return new(mac, serial, uuid, seen.Seen, seen.Inventoried is not null, seen.Vendor, seen.Model, seen.Cards, discovery, why);
    }
}

/// <summary>Where every host stands.</summary>
internal sealed record FleetStatus(ImmutableArray<HostStatus> Hosts, ImmutableArray<DiscoveredMachine> Unknown)
{
    public static readonly ImmutableArray<string> States =
        ["undiscovered", "ready", "conflict", .. Enum.GetValues<InstallState>().Select(state => state.Word())];

    public int Version { get; } = 1;

    /// <summary>The mistakes in the fleet folder.</summary>
    public string? Problem { get; init; }

    /// <summary>Of a list that a request has filtered or cut: what there is beyond it.</summary>
    public StatusTotals? Totals { get; init; }

    /// <summary>A list of all hosts ends with the open installs of those whose rows are gone.</summary>
    public static async Task<FleetStatus> OfAsync(FleetFolder folder, ImmutableArray<Host> hosts, Store store)
    {
        await ExpireAsync(store);
        var (histories, seen, now) = (await store.Installs.HistoriesAsync(), await store.Machines.ListAsync(), store.Now);
        var machinesOf = HostMachines.Index(folder, seen);
        var listed = hosts.Select(host => Of(host, machinesOf(host), histories.GetValueOrDefault(host.Name, InstallHistory.None), now));
        var rowless = histories.Values.Select(history => history.Latest!).Where(install =>
            hosts.Length == folder.Hosts.Length && install.State.IsOpen() && folder.Named(install.Host)?.Name != install.Host);
        return new FleetStatus(
            [
                .. listed,
                .. rowless.OrderBy(install => install.Id)
                    .Select(install => Of(install, "", install.Tags, "the fleet folder no longer lists this host", now)),
            ],
            [.. seen.Where(machine => folder.Matching(machine.Identity) is []).Select(machine => DiscoveredMachine.From(machine, now))]);
    }

    /// <summary>Ends what has run out of time, so that the answer is right while no server runs.</summary>
    public static async Task ExpireAsync(Store store)
    {
        try
        {
            await store.Rollouts.ExpireAsync();
        }
        catch (System.Data.Common.DbException)
        {
            // A full database can still be read, and that is when an operator most needs to see who is armed.
        }
    }

    public static HostStatus Of(Host host, HostMachines machines, InstallHistory whole, DateTimeOffset now)
    {
        var (history, conflict, machine) = (machines.OwnPartOf(whole), machines.Conflict, machines.Machine);
        var isKnown = machine?.Inventoried is not null || host.InventoryFile is not null;
        var status = history.Latest switch
        {
            { } install when install.State.IsOpen() || conflict is null => Of(install, host.Profile.Name, host.Tags, conflict, now),
            _ when conflict is not null => new HostStatus(host.Name, host.Profile.Name, host.Tags, "conflict", conflict),
            _ => new HostStatus(host.Name, host.Profile.Name, host.Tags, isKnown ? "ready" : "undiscovered",
                Wording.Join("\n", isKnown ? null : machine?.DiscoveryAt(now).Why,
                    whole.Latest is { } other ? ReplacedDetail(other) : null))
            { Updated = machine?.Inventoried },
        };
        return status with
        {
            LastResult = history.Result is { } result && result.Rollout != status.Rollout
                ? new(result.State.Word(), result.Detail, result.Warnings, result.Rollout, result.Updated)
                : null,
            Macs = machine is null ? host.Macs : [.. host.Macs.Union([machine.Identity.Mac, .. machine.Cards])],
            Serial = machine?.Identity.Serial ?? host.Serial,
            Vendor = machine?.Vendor,
            Model = machine?.Model,
        };
    }

    private static string ReplacedDetail(Install other) => other.State == InstallState.Cancelled
        ? $"this name was last armed for another machine, {other.Machine}, and that was cancelled"
        : $"the last install under this name was of another machine, {other.Machine}";

    private static HostStatus Of(Install install, string profile, ImmutableArray<string> tags, string? remark, DateTimeOffset now) =>
        new(install.Host, profile, tags, install.State.Word(), $"{install.DetailAt(now)}\n{remark}".Trim('\n'))
        {
            Phase = install.PhaseAt(now),
            Step = install.Step,
            Steps = install.Steps,
            Plan = install.Plan,
            Rollout = install.Rollout,
            Updated = install.State == InstallState.Done ? install.Booted ?? install.Updated : install.Updated,
            Warnings = install.Warnings,
        };
}
