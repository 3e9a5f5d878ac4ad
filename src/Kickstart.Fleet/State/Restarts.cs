namespace Kickstart.Fleet.State;

/// <summary>What servers note about the controllers that they are working on.</summary>
internal sealed class Restarts(Database database, TimeProvider clock)
{
    /// <summary>A restart that its server has not worked on for this long is taken by another. A request takes a minute at most.</summary>
    public static readonly TimeSpan Lease = TimeSpan.FromMinutes(3);

    public Task<int> RenewAsync(Install install) =>
        database.RunAsync($"UPDATE installs SET lease = {clock.GetUtcNow() + Lease} WHERE id = {install.Id}");

    public Task<int> FinishAsync(Install install) => database.RunAsync($"UPDATE installs SET lease = 0 WHERE id = {install.Id}");

    /// <summary>The token of a host that boots from virtual media, and so never asks for one. Null unless it is still due.</summary>
    public async Task<Secret?> GrantMediaAsync(Install install, MachineIdentity machine)
    {
        var token = AccessToken.New();
        var granted = await database.RunAsync($"""
            UPDATE installs SET media = 1, mac = {machine.Mac}, serial = {machine.Serial ?? ""}, uuid = {machine.Uuid ?? ""},
                token = {AccessToken.Hash(token)}, boot_token = {AccessToken.Hash(AccessToken.ForFirstBoot(token))}
            WHERE id = {install.Id} AND state = 'restarting'
            """);
        return granted > 0 ? token : null;
    }

    /// <summary>
    /// Takes the ended installs whose virtual media this server is to eject. A cancelled host may be reading from it, and would hang in
    /// its loader without it, so that one waits until its token has run out.
    /// </summary>
    public Task<List<Install>> TakeEjectionsAsync() => database.QueryAsync($"""
        UPDATE installs SET media = 0
        WHERE media = 1
            AND (state IN ('done', 'dry-run', 'failed', 'unconfirmed') OR (state = 'cancelled' AND expires <= {clock.GetUtcNow()}))
        RETURNING *
        """, Install.From);

    /// <summary>Keeps what hosts call the server, for the commands.</summary>
    public Task SetBootUrlAsync(Uri url) => database.RunAsync(
        $"INSERT INTO settings VALUES ('boot-url', {url.AbsoluteUri}) ON CONFLICT (name) DO UPDATE SET value = excluded.value");

    /// <summary>Null until a server has run.</summary>
    public async Task<Uri?> BootUrlAsync() =>
        (await database.QueryAsync($"SELECT value FROM settings WHERE name = 'boot-url'", row => new Uri(row.GetString(0))))
            .SingleOrDefault();
}
