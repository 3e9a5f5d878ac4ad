using System.Runtime.CompilerServices;

namespace Kickstart.Fleet.State;

/// <summary>A machine that has booted from the network, whether or not a host names it.</summary>
/// <param name="Inventoried">When it last sent its inventory; null when we hold none.</param>
/// <param name="Cards">The MAC addresses of all its cards, which come with its inventory.</param>
internal sealed record SeenMachine(
    MachineIdentity Identity, DateTimeOffset Seen, DateTimeOffset? Inventoried, ImmutableArray<string> Cards);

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
        if (await BehindAsync(machine.Mac) is { } known && known.Identity != machine)
        {
            await ForgetAsync(machine.Mac);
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
            UPDATE machines SET token = {AccessToken.Hash(token)}, expires = {clock.GetUtcNow() + AccessToken.Life}
            WHERE mac = {machine.Mac} AND inventory IS NULL AND expires <= {clock.GetUtcNow()}
            """);
        return begun > 0 ? token : null;
    }

    /// <summary>The machine that a discovery token was given to.</summary>
    public async Task<MachineIdentity?> FindAsync(Secret token) =>
        (await SelectAsync($"WHERE token = {AccessToken.Hash(token)} AND expires > {clock.GetUtcNow()}")).SingleOrDefault()?.Identity;

    /// <summary>Stores nothing if another machine has since booted with the same MAC address.</summary>
    public async Task StoreAsync(MachineIdentity machine, Inventory inventory, IEnumerable<string> cards)
    {
        if ((await BehindAsync(machine.Mac))?.Identity == machine)
        {
            await database.RunAsync($"""
                UPDATE machines SET inventory = {InventoryJson.Write(inventory)}, inventoried = {clock.GetUtcNow()},
                    cards = {string.Join('\n', cards)}
                WHERE mac = {machine.Mac}
                """);
        }
    }

    /// <summary>Drops what we hold of a machine, so that it is discovered again.</summary>
    public Task ForgetAsync(string mac) => database.RunAsync($"DELETE FROM machines WHERE mac = {mac}");

    public async Task<string?> InventoryAsync(string mac) =>
        (await database.QueryAsync($"SELECT inventory FROM machines WHERE mac = {mac}", row => row.Text("inventory"))).SingleOrDefault();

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

    private async Task<SeenMachine?> BehindAsync(string mac) => (await SelectAsync($"WHERE mac = {mac}")).SingleOrDefault();

    private Task<List<SeenMachine>> SelectAsync(FormattableString rest) => database.QueryAsync(
        FormattableStringFactory.Create(
            $"SELECT mac, serial, uuid, seen, inventoried, cards FROM machines {rest.Format}", rest.GetArguments()),
        row => new SeenMachine(MachineIdentity.From(row.Text("mac"), row.Text("serial"), row.Text("uuid"))!, row.Time("seen"),
            row.Number("inventoried") == 0 ? null : row.Time("inventoried"), row.Lines("cards")));
}
