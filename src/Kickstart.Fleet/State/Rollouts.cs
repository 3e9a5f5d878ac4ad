namespace Kickstart.Fleet.State;

/// <summary>
/// Arms hosts, and hands each install out once. Every decision is one exclusive transaction, so servers can share a database.
/// </summary>
internal sealed class Rollouts(Database database, PendingCancellations pending, TimeProvider clock)
{
    /// <summary>Arms all of the hosts or, if one has an install under way, none. Returns the rollout's number.</summary>
    /// <param name="by">Who asks for it.</param>
    public async Task<long> ArmAsync(IReadOnlyList<Arming> hosts, RolloutLimits limits, string by = "")
    {
        // On its own, so that an earlier cancellation is gone before there is a new install for it to cover.
        await ExpireAsync();
        pending.Reserve();
        return await DecideAsync(async change =>
        {
            var (session, open) = (change.Session, await change.OpenAsync());
            if (open.IntersectBy(hosts.Select(host => host.Host), install => install.Host).FirstOrDefault() is { } busy)
            {
                var force = busy.State.CanBeCancelled() ? "" : " --force";
                throw new FleetException($"{busy.Host} is {busy.State.Word()} already, so no host was armed; "
                    + $"wait for it, or 'kickstart-fleet cancel{force} {busy.Host}'");
            }

            var rollout = await session.NumberAsync($"SELECT COALESCE(MAX(id), 0) + 1 FROM rollouts");
            await session.RunAsync($"""
                INSERT INTO rollouts (id, parallel, max_failures, canary, boot_minutes, armed_by, armed)
                VALUES ({rollout}, {limits.Parallel}, {limits.MaxFailures}, {Math.Min(limits.Canary, hosts.Count)}, {limits.BootMinutes},
                    {by}, {change.Now})
                """);
            var firstId = await session.NumberAsync($"SELECT COALESCE(MAX(id), 0) + 1 FROM installs");
            foreach (var (index, host) in hosts.Index())
            {
                await change.AddAsync(firstId + index, rollout, host, limits);
            }

            return rollout;
        });
    }

    /// <summary>Decides what a host that boots from the network does. The grant is stored before the host hears of it.</summary>
    /// <param name="attempt">The same for each time that iPXE asks in one boot; null when that is not known.</param>
    public async Task<Claim> ClaimAsync(Install install, MachineIdentity machine, string? attempt = null)
    {
        // Thousands may be waiting, and each asks four times a minute. Telling one to wait needs no lock.
        var claim = install.State == InstallState.Armed && await IsFullAsync(install.Rollout)
            ? new Claim.Wait()
            : await DecideAsync(change => GrantAsync(change, install, machine, attempt));
        if (claim is Claim.Wait)
        {
            await NoteWaitingAsync(install);
        }

        return claim;
    }

    /// <summary>Notes that the host has asked to boot, and was told to wait.</summary>
    public Task NoteWaitingAsync(Install install) => clock.GetUtcNow() - install.Asked < Install.WaitingFor / 3
        ? Task.CompletedTask
        : database.RunAsync($"UPDATE installs SET asked = {clock.GetUtcNow()} WHERE id = {install.Id}");

    /// <summary>Notes that the host is about to get its file. False when it was cancelled first, or has begun its steps.</summary>
    public Task<bool> BeginAsync(Install install) => DecideAsync(async change => await change.Session.RunAsync($"""
        UPDATE installs SET state = 'installing', updated = {change.Now}
        WHERE id = {install.Id} AND state IN ('restarting', 'booting', 'installing') AND step = 0
        """) > 0);

    /// <summary>Ends what has run out of time, and takes the installs whose controllers this server is now to restart.</summary>
    public Task<List<Install>> AdvanceAsync() => DecideAsync(async change =>
    {
        await change.ExpireAsync();
        var (session, now, lease) = (change.Session, change.Now, change.Now + Restarts.Lease);
        var taken = await session.QueryAsync(
            $"UPDATE installs SET lease = {lease} WHERE state = 'restarting' AND lease BETWEEN 1 AND {now} RETURNING *", Install.From);
        var waiting = await session.QueryAsync(
            $"SELECT DISTINCT rollout FROM installs WHERE state = 'armed' AND redfish = 1", row => row.GetInt64(0));
        foreach (var rollout in waiting)
        {
            var room = await change.RoomAsync(rollout);
            taken.AddRange(await session.QueryAsync($"""
                UPDATE installs SET state = 'restarting', canary = {room.ForCanaries}, lease = {lease}, started = {now}, updated = {now},
                    expires = {now + AccessToken.Life}
                WHERE id IN (
                    SELECT id FROM installs WHERE state = 'armed' AND rollout = {rollout} AND redfish = 1 ORDER BY id LIMIT {room.Hosts})
                RETURNING *
                """, Install.From));
        }

        return taken;
    });

    /// <summary>Ends what has run out of time.</summary>
    public Task ExpireAsync() => DecideAsync(change => change.ExpireAsync());

    /// <summary>Ends an install whose state, by now, is one that <paramref name="from"/> accepts: by default any open one.</summary>
    public Task<bool> EndAsync(Install install, Outcome outcome, Predicate<InstallState>? from = null) => DecideAsync(async change =>
    {
        var stored = await change.ReadAsync(install);
        if (!(from ?? InstallStates.IsOpen)(stored.State))
        {
            return false;
        }

        await change.EndAsync(stored, outcome);
        return true;
    });

    /// <summary>Notes that the system which an install made has booted. False when that was known.</summary>
    public Task<bool> BootedAsync(Install install) => DecideAsync(async change =>
    {
        var stored = await change.ReadAsync(install);
        if (stored.State == InstallState.Installing)
        {
            await change.EndAsync(stored,
                new(InstallState.Done, "") { Warnings = ["Its result was lost, but its new system has booted."] });
        }

        return await change.Session.RunAsync($"UPDATE installs SET booted = {change.Now} WHERE id = {install.Id} AND booted = 0") > 0;
    });

    /// <summary>Returns the open installs that it covers, as they were. One whose host has its file is ended only by force.</summary>
    public Task<List<Install>> CancelAsync(Cancellation cancellation) => DecideAsync(change => change.CancelAsync(cancellation));

    private static async Task<Claim> GrantAsync(InstallChange change, Install install, MachineIdentity machine, string? attempt)
    {
        var (stored, now) = (await change.ReadAsync(install), change.Now);
        var isCanary = stored.IsCanary;
        switch (stored.Expires > now ? stored.State : InstallState.Cancelled)
        {
            case InstallState.Armed:
                var room = await change.RoomAsync(install.Rollout);
                if (room.Hosts == 0)
                {
                    return new Claim.Wait();
                }

                isCanary = room.ForCanaries;
                break;
            case InstallState.Restarting:
                break;
            case InstallState.Booting when attempt is not null && attempt == stored.Attempt:
                // The first answer was lost on its way. The token that it held ends here, and has opened nothing.
                break;
            case InstallState.Booting or InstallState.Installing:
                await change.EndAsync(stored,
                    new(InstallState.Unconfirmed, "it restarted before its result arrived; it now boots from its disk"));
                return new Claim.NotArmed();
            default:
                return new Claim.NotArmed();
        }

        var token = AccessToken.New();
        await change.Session.RunAsync($"""
            UPDATE installs SET state = 'booting', mac = {machine.Mac}, serial = {machine.Serial ?? ""}, uuid = {machine.Uuid ?? ""},
                token = {AccessToken.Hash(token)}, boot_token = {AccessToken.Hash(AccessToken.ForFirstBoot(token))}, canary = {isCanary},
                attempt = {attempt ?? ""}, started = {stored.Started ?? now}, updated = {now}, expires = {now + AccessToken.Life}
            WHERE id = {install.Id}
            """);
        return new Claim.Granted(install, token);
    }

    private Task<bool> IsFullAsync(long rollout) =>
        database.UseAsync(async session => (await new InstallChange(session, clock.GetUtcNow()).RoomAsync(rollout)).Hosts == 0);

    /// <summary>A transaction that takes the pending cancellations first, so that it cannot start what was cancelled.</summary>
    private async Task<T> DecideAsync<T>(Func<InstallChange, Task<T>> decide)
    {
        var (result, taken) = await database.ExclusivelyAsync(async session =>
        {
            var (change, cancellation) = (new InstallChange(session, clock.GetUtcNow()), pending.Read());
            await change.CancelAsync(cancellation);
            return (await decide(change), cancellation);
        });
        pending.Remove(taken);
        return result;
    }
}
