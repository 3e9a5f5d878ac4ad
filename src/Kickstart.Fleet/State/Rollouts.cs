namespace Kickstart.Fleet.State;

/// <summary>
/// Arms hosts, and hands each install out once. Every decision is one exclusive transaction, so servers can share a database.
/// </summary>
internal sealed class Rollouts(Database database, PendingCancellations pending, TimeProvider clock)
{
    /// <summary>Arms all of the hosts or, if one has an install under way, none. Returns the rollout's number.</summary>
    public async Task<long> ArmAsync(IReadOnlyList<Arming> hosts, RolloutLimits limits)
    {
        // On its own, so that an earlier cancellation is gone before there is a new install for it to cover.
        await ExpireAsync();
        pending.Reserve();
        return await DecideAsync(async session =>
        {
            var open = await OpenAsync(session);
            if (open.IntersectBy(hosts.Select(host => host.Host), install => install.Host).FirstOrDefault() is { } busy)
            {
                throw new FleetException($"{busy.Host} is {busy.State.Word()} already, so no host was armed; "
                    + $"wait for it, or 'kickstart-fleet cancel {busy.Host}'");
            }

            var rollout = await session.NumberAsync($"SELECT COALESCE(MAX(id), 0) + 1 FROM rollouts");
            await session.RunAsync($"INSERT INTO rollouts VALUES ({rollout}, {limits.Parallel}, {limits.MaxFailures})");
            var firstId = await session.NumberAsync($"SELECT COALESCE(MAX(id), 0) + 1 FROM installs");
            foreach (var (index, host) in hosts.Index())
            {
                await AddAsync(session, firstId + index, rollout, host, limits);
            }

            return rollout;
        });
    }

    /// <summary>Decides what a host that boots from the network does. The grant is stored before the host hears of it.</summary>
    public Task<Claim> ClaimAsync(Install install, MachineIdentity machine) => DecideAsync<Claim>(async session =>
    {
        var now = clock.GetUtcNow();
        switch (await session.QueryAsync($"SELECT * FROM installs WHERE id = {install.Id} AND expires > {now}", Install.From))
        {
            case [{ State: InstallState.Booting or InstallState.Installing }]:
                await EndAsync(session, install,
                    new(InstallState.Unconfirmed, "it restarted before its result arrived; it now boots from its disk"));
                return new Claim.NotArmed();
            case [{ State: InstallState.Armed }] when await RoomAsync(session, install.Rollout) <= 0:
                return new Claim.Wait();
            case [{ State: InstallState.Armed or InstallState.Restarting }]:
                var token = AccessToken.New();
                await session.RunAsync($"""
                    UPDATE installs SET state = 'booting', mac = {machine.Mac}, serial = {machine.Serial ?? ""},
                        uuid = {machine.Uuid ?? ""}, token = {AccessToken.Hash(token)}, updated = {now}, expires = {now + AccessToken.Life}
                    WHERE id = {install.Id}
                    """);
                return new Claim.Granted(install, token);
            default:
                return new Claim.NotArmed();
        }
    });

    /// <summary>Notes that the host is about to get its file. False when it was cancelled first, or has begun its steps.</summary>
    public Task<bool> BeginAsync(Install install) => DecideAsync(async session => await session.RunAsync($"""
        UPDATE installs SET state = 'installing', updated = {clock.GetUtcNow()}
        WHERE id = {install.Id} AND state IN ('booting', 'installing') AND step = 0
        """) > 0);

    /// <summary>Ends what has run out of time, and takes the installs whose controllers this server is now to restart.</summary>
    public Task<List<Install>> AdvanceAsync() => DecideAsync(async session =>
    {
        await ExpireAsync(session);
        var (taken, now) = (new List<Install>(), clock.GetUtcNow());
        var waiting = await session.QueryAsync(
            $"SELECT DISTINCT rollout FROM installs WHERE state = 'armed' AND redfish = 1", row => row.GetInt64(0));
        foreach (var rollout in waiting)
        {
            taken.AddRange(await session.QueryAsync($"""
                UPDATE installs SET state = 'restarting', updated = {now}, expires = {now + AccessToken.Life} WHERE id IN (
                    SELECT id FROM installs WHERE state = 'armed' AND rollout = {rollout} AND redfish = 1
                    ORDER BY id LIMIT {await RoomAsync(session, rollout)})
                RETURNING *
                """, Install.From));
        }

        return taken;
    });

    /// <summary>Ends what has run out of time.</summary>
    public Task ExpireAsync() => DecideAsync(ExpireAsync);

    /// <summary>Ends an install whose state, by now, is one that <paramref name="from"/> accepts: by default any open one.</summary>
    public Task<bool> EndAsync(Install install, Outcome outcome, Predicate<InstallState>? from = null) => DecideAsync(async session =>
    {
        var stored = (await session.QueryAsync($"SELECT * FROM installs WHERE id = {install.Id}", Install.From)).Single();
        if (!(from ?? InstallStates.IsOpen)(stored.State))
        {
            return false;
        }

        await EndAsync(session, install, outcome);
        return true;
    });

    /// <summary>Returns the open installs that it covers, as they were. One whose host has its file cannot be stopped from here.</summary>
    public Task<List<Install>> CancelAsync(Cancellation cancellation) => DecideAsync(session => CancelAsync(session, cancellation));

    private static Task<List<Install>> OpenAsync(Session session) => session.QueryAsync(
        $"SELECT * FROM installs WHERE state IN ('armed', 'restarting', 'booting', 'installing') ORDER BY id", Install.From);

    private static async Task<long> RoomAsync(Session session, long rollout) => Math.Max(0, await session.NumberAsync($"""
        SELECT parallel - (SELECT COUNT(*) FROM installs WHERE state IN ('restarting', 'booting', 'installing') AND rollout = {rollout})
        FROM rollouts WHERE id = {rollout}
        """));

    /// <summary>A transaction that takes the pending cancellations first, so that it cannot start what was cancelled.</summary>
    private async Task<T> DecideAsync<T>(Func<Session, Task<T>> decide)
    {
        var (result, taken) = await database.ExclusivelyAsync(async session =>
        {
            var cancellation = pending.Read();
            await CancelAsync(session, cancellation);
            return (await decide(session), cancellation);
        });
        pending.Remove(taken);
        return result;
    }

    private async Task AddAsync(Session session, long id, long rollout, Arming host, RolloutLimits limits)
    {
        var now = clock.GetUtcNow();
        var lastResult = await session.NumberAsync($"""
            SELECT COALESCE(MAX(id), 0) FROM installs WHERE host = {host.Host} AND state IN ('done', 'dry-run', 'failed', 'unconfirmed')
            """);
        await session.RunAsync($"""
            DELETE FROM logs WHERE install IN (SELECT id FROM installs WHERE host = {host.Host} AND id <> {lastResult});
            DELETE FROM pictures WHERE install IN (SELECT id FROM installs WHERE host = {host.Host});
            INSERT INTO installs (id, rollout, host, plan, digest, redfish, tags, mac, serial, uuid, image, state, updated, expires)
            VALUES ({id}, {rollout}, {host.Host}, {host.Plan}, {host.Digest}, {(host.Redfish ? 1 : 0)}, {string.Join('\n', host.Tags)},
                {host.Machine?.Mac ?? ""}, {host.Machine?.Serial ?? ""}, {host.Machine?.Uuid ?? ""}, {host.Image ?? ""},
                'armed', {now}, {now.AddHours(limits.Hours)});
            INSERT INTO pictures VALUES ({id}, {host.Picture})
            """);
    }

    private async Task<List<Install>> CancelAsync(Session session, Cancellation cancellation)
    {
        var covered = cancellation.IsEmpty ? [] : (await OpenAsync(session)).FindAll(cancellation.Covers);
        foreach (var install in covered.Where(install => install.State.CanBeCancelled()))
        {
            await EndAsync(session, install, Outcome.Cancelled(Cancellation.Reason));
        }

        return covered;
    }

    private async Task<int> ExpireAsync(Session session)
    {
        var late = await session.QueryAsync(
            $"SELECT * FROM installs WHERE state IN ('armed', 'restarting', 'booting', 'installing') AND expires <= {clock.GetUtcNow()}",
                Install.From);
        foreach (var install in late)
        {
            await EndAsync(session, install, install.State switch
            {
                InstallState.Armed => Outcome.Cancelled("it did not boot from the network while it was armed"),
                InstallState.Restarting => new(InstallState.Failed, "it was to be restarted by its controller, but it never asked to boot"),
                _ => new(InstallState.Unconfirmed, $"it sent nothing for {AccessToken.Life.TotalMinutes} minutes"),
            });
        }

        return late.Count;
    }

    private async Task EndAsync(Session session, Install install, Outcome outcome)
    {
        var now = clock.GetUtcNow();
        await session.RunAsync($"""
            UPDATE installs SET state = {outcome.State}, detail = {outcome.Detail}, warnings = {string.Join('\n', outcome.Warnings)},
                token = CASE WHEN {(outcome.KeepsToken ? 1 : 0)} = 1 THEN token END, updated = {now}
            WHERE id = {install.Id}
            """);
        if (outcome.State is InstallState.Failed or InstallState.Unconfirmed)
        {
            await session.RunAsync($"""
                UPDATE installs SET state = 'cancelled',
                    detail = {$"its rollout stopped at its limit of failures, after {install.Host}"}, updated = {now}
                WHERE state IN ('armed', 'restarting', 'booting') AND rollout = {install.Rollout}
                    AND (SELECT max_failures FROM rollouts WHERE id = {install.Rollout})
                    <= (SELECT COUNT(*) FROM installs WHERE state IN ('failed', 'unconfirmed') AND rollout = {install.Rollout})
                """);
        }
    }
}
