using System.Runtime.CompilerServices;

namespace Kickstart.Fleet.State;

/// <summary>A machine that has booted from the network, whether or not a host names it.</summary>
/// <param name="Inventoried">When it last sent its inventory; null when we hold none.</param>
/// <param name="Cards">The MAC addresses of all its cards, which come with its inventory.</param>
internal sealed record SeenMachine(
    MachineIdentity Identity, DateTimeOffset Seen, DateTimeOffset? Inventoried, ImmutableArray<string> Cards)
{
    public string? Vendor { get; init; }

    public string? Model { get; init; }

    /// <summary>Until when its discovery may send an inventory; null when it was given none.</summary>
    public DateTimeOffset? DiscoveryEnds { get; init; }

    /// <summary>Why its latest discovery brought no inventory.</summary>
    public string? Failure { get; init; }

    /// <summary>"stored", "running", "failed" or "none", and for the last two why we hold no inventory.</summary>
    public (string State, string? Why) DiscoveryAt(DateTimeOffset now) => this switch
    {
        { Inventoried: not null } => ("stored", null),
        { Failure: not null } => ("failed", Failure),
        { DiscoveryEnds: null } => ("none", "it was not discovered, because discovery was off when it booted"),
        _ when DiscoveryEnds > now => ("running", null),
        _ => ("failed", $"it was given the installer, and sent nothing for {AccessToken.Life.TotalMinutes} minutes; look at its console"),
    };
}

/// <summary>What a machine sends beside its inventory.</summary>
internal sealed record MachineFacts(ImmutableArray<string> Cards, string Vendor = "", string Model = "");

/// <summary>The machines that have been seen, by the network card they booted from, with their inventories.</summary>
internal sealed class Machines(Database database, TimeProvider clock)
{
    /// <summary>Anyone on the network can invent machines, so past this many only those that a host names are added.</summary>
    public const int MaxMachines = 20_000;

    /// <summary>
    /// Notes a boot. Another machine behind a known card starts afresh, so that it is not planned from the old one's disks.
    /// </summary>
    public async Task SeeAsync(MachineIdentity machine, bool named)
    {
        var known = await BehindAsync(machine.Mac);
        if (known is not null && known.Identity != machine)
        {
            await ForgetAsync(machine.Mac);
        }
        else if (clock.GetUtcNow() - known?.Seen < Install.WaitingFor)
        {
            // A waiting host asks often, and each write waits for the disk.
            return;
        }

        await database.RunAsync($"""
            INSERT INTO machines (mac, serial, uuid, seen)
            SELECT {machine.Mac}, {machine.Serial ?? ""}, {machine.Uuid ?? ""}, {clock.GetUtcNow()}
            WHERE {(named ? 1 : 0)} = 1 OR (SELECT COUNT(*) FROM machines) < {MaxMachines}
            ON CONFLICT (mac) DO UPDATE SET seen = excluded.seen
            """);
    }

    /// <summary>A token for sending an inventory; null when we hold one, or when discovery was tried already and so would loop.</summary>
    public async Task<Secret?> BeginDiscoveryAsync(MachineIdentity machine)
    {
        var token = AccessToken.New();
        var begun = await database.RunAsync($"""
            UPDATE machines SET token = {AccessToken.Hash(token)}, expires = {clock.GetUtcNow() + AccessToken.Life}, failure = ''
            WHERE mac = {machine.Mac} AND inventory IS NULL AND expires <= {clock.GetUtcNow()}
            """);
        return begun > 0 ? token : null;
    }

    /// <summary>Notes why a discovery has brought no inventory, unless it has, or an earlier cause is known.</summary>
    public Task FailDiscoveryAsync(MachineIdentity machine, string why) => database.RunAsync(
        $"UPDATE machines SET failure = {why} WHERE mac = {machine.Mac} AND inventory IS NULL AND expires > 0 AND failure = ''");

    /// <summary>The machine that a discovery token was given to.</summary>
    public async Task<MachineIdentity?> FindAsync(Secret token) =>
        (await SelectAsync($"WHERE token = {AccessToken.Hash(token)} AND expires > {clock.GetUtcNow()}")).SingleOrDefault()?.Identity;

    /// <summary>Stores nothing if another machine has since booted with the same MAC address.</summary>
    public async Task StoreAsync(MachineIdentity machine, Inventory inventory, MachineFacts facts)
    {
        if ((await BehindAsync(machine.Mac))?.Identity == machine)
        {
            await database.RunAsync($"""
                UPDATE machines SET inventory = {InventoryJson.Write(inventory)}, inventoried = {clock.GetUtcNow()},
                    cards = {string.Join('\n', facts.Cards)}, vendor = {facts.Vendor}, model = {facts.Model}, failure = ''
                WHERE mac = {machine.Mac}
                """);
        }
    }

    /// <summary>Drops what we hold of a machine, so that it is discovered again.</summary>
    public Task ForgetAsync(string mac) => database.RunAsync($"DELETE FROM machines WHERE mac = {mac}");

    /// <summary>Drops each machine that matches a host.</summary>
    public async Task ForgetAsync(FleetFolder folder, Host host)
    {
        foreach (var record in (await OfAsync(folder, host)).Records)
        {
            await ForgetAsync(record.Identity.Mac);
        }
    }

    public async Task<string?> InventoryAsync(string mac) =>
        (await database.QueryAsync($"SELECT inventory FROM machines WHERE mac = {mac}", row => row.Text("inventory"))).SingleOrDefault();

    /// <summary>The inventories of those machines, by MAC address.</summary>
    public async Task<Dictionary<string, string>> InventoriesAsync(IEnumerable<string> macs)
    {
        var found = new Dictionary<string, string>();
        foreach (var some in macs.Distinct().Chunk(100))
        {
            var list = string.Join(", ", some.Select((_, index) => $"{{{index}}}"));
            await database.QueryAsync(
                FormattableStringFactory.Create($"SELECT mac, inventory FROM machines WHERE inventory IS NOT NULL AND mac IN ({list})",
                    some),
                row => found[row.GetString(0)] = row.GetString(1));
        }

        return found;
    }

    /// <summary>A number that changes when a machine comes or goes, or sends an inventory.</summary>
    public Task<long> RevisionAsync() =>
        database.UseAsync(session => session.NumberAsync($"SELECT CAST(COUNT(*) + COALESCE(SUM(inventoried), 0) AS BIGINT) FROM machines"));

    /// <summary>All of them, the latest inventory first.</summary>
    public Task<List<SeenMachine>> ListAsync() => SelectAsync($"ORDER BY inventoried DESC, mac");

    /// <summary>Those that match a host.</summary>
    public async Task<HostMachines> OfAsync(FleetFolder folder, Host host)
    {
        var found = await Task.WhenAll(host switch
        {
            { Macs.IsEmpty: false } => host.Macs.Select(mac => SelectAsync($"WHERE mac = {mac}")),
            { Uuid: { } uuid } => [SelectAsync($"WHERE uuid = {uuid}")],
            _ => [SelectAsync($"WHERE UPPER(serial) = UPPER({host.Serial})")],
        });
        return new HostMachines(folder, host, found.SelectMany(machines => machines).Where(machine => host.Is(machine.Identity)));
    }

    public async Task<SeenMachine?> BehindAsync(string mac) => (await SelectAsync($"WHERE mac = {mac}")).SingleOrDefault();

    private Task<List<SeenMachine>> SelectAsync(FormattableString rest) => database.QueryAsync(
        FormattableStringFactory.Create(
            $"SELECT mac, serial, uuid, seen, inventoried, cards, vendor, model, failure, expires FROM machines {rest.Format}",
            rest.GetArguments()),
        row => new SeenMachine(MachineIdentity.From(row.Text("mac"), row.Text("serial"), row.Text("uuid"))!, row.Time("seen"),
            row.TimeIfAny("inventoried"), row.Lines("cards"))
        {
            Vendor = row.TextIfAny("vendor"),
            Model = row.TextIfAny("model"),
            Failure = row.TextIfAny("failure"),
            DiscoveryEnds = row.TimeIfAny("expires"),
        });
}
