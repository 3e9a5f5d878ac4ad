namespace Kickstart.Fleet;

/// <summary>
/// Arms hosts, and hands each install out once. Every decision is one exclusive transaction, so servers can share a database.
/// </summary>
internal sealed class Rollouts(Database database, TimeProvider clock)
{
    /// <summary>Arms all of the hosts or, if one has an install under way, none. Returns the rollout's number.</summary>
    public Task<long> ArmAsync(IReadOnlyList<Arming> hosts, RolloutLimits limits) => database.ExclusivelyAsync(async session =>
    {
        await ExpireAsync(session);
        var open = await session.QueryAsync($"SELECT * FROM installs WHERE state IN ('armed', 'restarting', 'booting', 'installing')",
            Install.From);
        if (open.IntersectBy(hosts.Select(host => host.Host), install => install.Host).FirstOrDefault() is { } busy)
        {
            throw new FleetException(
                $"{busy.Host} is {busy.State.Word()} already, so no host was armed; wait for it, or 'kickstart-fleet cancel {busy.Host}'");
        }

        var rollout = await session.NumberAsync($"SELECT COALESCE(MAX(id), 0) + 1 FROM rollouts");
        await session.RunAsync($"INSERT INTO rollouts VALUES ({rollout}, {limits.Parallel}, {limits.MaxFailures})");
        var (id, now) = (await session.NumberAsync($"SELECT COALESCE(MAX(id), 0) FROM installs"), clock.GetUtcNow());
        foreach (var host in hosts)
        {
            // Only a host's latest install is ever shown, so its earlier logs and pictures go.
            await session.RunAsync($"""
                DELETE FROM logs WHERE install IN (SELECT id FROM installs WHERE host = {host.Host});
                DELETE FROM pictures WHERE install IN (SELECT id FROM installs WHERE host = {host.Host});
                INSERT INTO installs (id, rollout, host, plan, digest, redfish, state, updated, expires)
                VALUES ({++id}, {rollout}, {host.Host}, {host.Plan}, {host.Digest}, {(host.Redfish ? 1 : 0)},
                    'armed', {now}, {now.AddHours(limits.Hours)});
                INSERT INTO pictures VALUES ({id}, {host.Picture})
                """);
        }

        return rollout;
    });

    /// <summary>Decides what a host that boots from the network does. The grant is stored before the host hears of it.</summary>
    public Task<Claim> ClaimAsync(string host, string mac) => database.ExclusivelyAsync<Claim>(async session =>
    {
        var now = clock.GetUtcNow();
        var latest = await session.QueryAsync($"SELECT * FROM installs WHERE host = {host} AND expires > {now} ORDER BY id DESC LIMIT 1",
            Install.From);
        switch (latest)
        {
            case [{ State: InstallState.Booting or InstallState.Installing } running]:
                await EndAsync(session, running, InstallState.Unconfirmed,
                    "it restarted before its result arrived; it now boots from its disk");
                return new Claim.NotArmed();
            case [{ State: InstallState.Armed } armed] when await RoomAsync(session, armed.Rollout) <= 0:
                return new Claim.Wait();
            case [{ State: InstallState.Armed or InstallState.Restarting } install]:
                var token = Token.New();
                await session.RunAsync($"""
                    UPDATE installs SET state = 'booting', mac = {mac}, token = {Token.Hash(token)},
                        updated = {now}, expires = {now + Token.Life}
                    WHERE id = {install.Id}
                    """);
                return new Claim.Granted(install, token);
            default:
                return new Claim.NotArmed();
        }
    });

    /// <summary>Ends what has run out of time, and takes the installs whose controllers this server is now to restart.</summary>
    public Task<List<Install>> AdvanceAsync() => database.ExclusivelyAsync(async session =>
    {
        await ExpireAsync(session);
        var (taken, now) = (new List<Install>(), clock.GetUtcNow());
        var waiting = await session.QueryAsync(
            $"SELECT DISTINCT rollout FROM installs WHERE state = 'armed' AND redfish = 1", row => row.GetInt64(0));
        foreach (var rollout in waiting)
        {
            taken.AddRange(await session.QueryAsync($"""
                UPDATE installs SET state = 'restarting', updated = {now}, expires = {now + Token.Life} WHERE id IN (
                    SELECT id FROM installs WHERE state = 'armed' AND rollout = {rollout} AND redfish = 1
                    ORDER BY id LIMIT {await RoomAsync(session, rollout)})
                RETURNING *
                """, Install.From));
        }

        return taken;
    });

    public Task<bool> EndAsync(Install install, InstallState state, string detail) =>
        database.ExclusivelyAsync(session => EndAsync(session, install, state, detail));

    /// <summary>Fails an install whose controller refused, unless the host has begun to boot all the same.</summary>
    public Task<bool> FailRestartAsync(Install install, string detail) => database.ExclusivelyAsync(async session =>
        await session.NumberAsync($"SELECT COUNT(*) FROM installs WHERE id = {install.Id} AND state = 'restarting'") > 0
        && await EndAsync(session, install, InstallState.Failed, detail));

    /// <summary>
    /// Disarms those hosts that do not have their file yet, and returns their names. One that has it cannot be stopped from here.
    /// </summary>
    public Task<List<string>> CancelAsync(IEnumerable<string> hosts) => database.ExclusivelyAsync(async session =>
    {
        var waiting = await session.QueryAsync($"SELECT * FROM installs WHERE state IN ('armed', 'restarting', 'booting')", Install.From);
        var chosen = waiting.IntersectBy(hosts, install => install.Host).ToList();
        foreach (var install in chosen)
        {
            await EndAsync(session, install, InstallState.Cancelled, "cancelled by the operator");
        }

        return chosen.ConvertAll(install => install.Host);
    });

    /// <summary>Each host's latest install.</summary>
    public async Task<Dictionary<string, Install>> LatestAsync()
    {
        await database.ExclusivelyAsync(ExpireAsync);
        var latest = await database.UseAsync(session =>
            session.QueryAsync($"SELECT * FROM installs WHERE id IN (SELECT MAX(id) FROM installs GROUP BY host)", Install.From));
        return latest.ToDictionary(install => install.Host);
    }

    private static async Task<long> RoomAsync(Session session, long rollout) => Math.Max(0, await session.NumberAsync($"""
        SELECT parallel - (SELECT COUNT(*) FROM installs WHERE state IN ('restarting', 'booting', 'installing') AND rollout = {rollout})
        FROM rollouts WHERE id = {rollout}
        """));

    private async Task<int> ExpireAsync(Session session)
    {
        var late = await session.QueryAsync(
            $"SELECT * FROM installs WHERE state IN ('armed', 'restarting', 'booting', 'installing') AND expires <= {clock.GetUtcNow()}",
                Install.From);
        foreach (var install in late)
        {
            await (install.State switch
            {
                InstallState.Armed =>
                    EndAsync(session, install, InstallState.Cancelled, "it did not boot from the network while it was armed"),
                InstallState.Restarting =>
                    EndAsync(session, install, InstallState.Failed, "its controller was told to restart it, but it never asked to boot"),
                _ => EndAsync(session, install, InstallState.Unconfirmed, $"it sent nothing for {Token.Life.TotalMinutes} minutes"),
            });
        }

        return late.Count;
    }

    private async Task<bool> EndAsync(Session session, Install install, InstallState state, string detail)
    {
        var now = clock.GetUtcNow();
        var ended = await session.RunAsync($"""
            UPDATE installs SET state = {state}, detail = {detail}, token = NULL, updated = {now}
            WHERE id = {install.Id} AND state IN ('armed', 'restarting', 'booting', 'installing')
            """);
        if (state is InstallState.Failed or InstallState.Unconfirmed)
        {
            await session.RunAsync($"""
                UPDATE installs SET state = 'cancelled',
                    detail = {$"its rollout stopped at its limit of failures, after {install.Host}"}, updated = {now}
                WHERE state IN ('armed', 'restarting') AND rollout = {install.Rollout}
                    AND (SELECT max_failures FROM rollouts WHERE id = {install.Rollout})
                    <= (SELECT COUNT(*) FROM installs WHERE state IN ('failed', 'unconfirmed') AND rollout = {install.Rollout})
                """);
        }

        return ended > 0;
    }
}
