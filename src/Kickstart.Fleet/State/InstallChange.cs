namespace Kickstart.Fleet.State;

/// <summary>How many more hosts of a rollout may begin, and whether they would be its canaries.</summary>
internal readonly record struct Room(long Hosts, bool ForCanaries);

/// <summary>The steps that the decisions of <see cref="Rollouts"/> are made of, inside one of its transactions.</summary>
internal sealed record InstallChange(Session Session, DateTimeOffset Now)
{
    public Task<List<Install>> OpenAsync() => Session.QueryAsync(
        $"SELECT * FROM installs WHERE state IN ('armed', 'restarting', 'booting', 'installing') ORDER BY id", Install.From);

    public async Task<Install> ReadAsync(Install install) =>
        (await Session.QueryAsync($"SELECT * FROM installs WHERE id = {install.Id}", Install.From)).Single();

    /// <summary>A canary keeps its place until all of them have booted, unless it is cancelled.</summary>
    public async Task<Room> RoomAsync(long rollout) => (await Session.QueryAsync($"""
        SELECT
            parallel - (SELECT COUNT(*) FROM installs WHERE state IN ('restarting', 'booting', 'installing') AND rollout = {rollout}),
            canary - (SELECT COUNT(*) FROM installs WHERE rollout = {rollout} AND canary = 1 AND state <> 'cancelled'),
            canary - (SELECT COUNT(*) FROM installs WHERE rollout = {rollout} AND canary = 1 AND state = 'done' AND booted > 0)
        FROM rollouts WHERE id = {rollout}
        """, row => row.GetInt64(2) > 0
            ? new Room(Math.Max(0, Math.Min(row.GetInt64(0), row.GetInt64(1))), ForCanaries: true)
            : new Room(Math.Max(0, row.GetInt64(0)), ForCanaries: false))).Single();

    public async Task AddAsync(long id, long rollout, Arming host, RolloutLimits limits)
    {
        var lastResult = await Session.NumberAsync($"""
            SELECT COALESCE(MAX(id), 0) FROM installs WHERE host = {host.Host} AND state IN ('done', 'dry-run', 'failed', 'unconfirmed')
            """);
        await Session.RunAsync($"""
            DELETE FROM logs WHERE install IN (SELECT id FROM installs WHERE host = {host.Host} AND id <> {lastResult});
            DELETE FROM pictures WHERE install IN (SELECT id FROM installs WHERE host = {host.Host});
            INSERT INTO installs (id, rollout, host, plan, digest, redfish, tags, mac, serial, uuid, image, state, updated, expires)
            VALUES ({id}, {rollout}, {host.Host}, {host.Plan}, {host.Digest}, {host.HasController}, {string.Join('\n', host.Tags)},
                {host.Machine?.Mac ?? ""}, {host.Machine?.Serial ?? ""}, {host.Machine?.Uuid ?? ""}, {host.Image ?? ""},
                'armed', {Now}, {Now.AddHours(limits.Hours)});
            INSERT INTO pictures VALUES ({id}, {host.Picture})
            """);
    }

    public async Task<List<Install>> CancelAsync(Cancellation cancellation)
    {
        var covered = cancellation.IsEmpty ? [] : (await OpenAsync()).FindAll(cancellation.Covers);
        foreach (var install in covered.Where(install => install.State.CanBeCancelled()))
        {
            await EndAsync(install, Outcome.Cancelled(cancellation.Reason));
        }

        foreach (var install in covered.Where(install => cancellation.Force && !install.State.CanBeCancelled()))
        {
            var when = install.Step > 0 ? $"at step {install.Step} of {install.Steps}" : "before its first step was heard of";
            await EndAsync(install,
                new(InstallState.Failed, $"{cancellation.Reason} with force, {when}\nWriting may have begun.") { KeepsToken = true });
        }

        return covered;
    }

    public async Task<int> ExpireAsync()
    {
        var late = await Session.QueryAsync($"""
            SELECT * FROM installs WHERE state IN ('armed', 'restarting', 'booting', 'installing') AND expires <= {Now}
            UNION ALL SELECT * FROM installs WHERE canary = 1 AND state = 'done' AND booted = 0 AND expires <= {Now}
            """, Install.From);
        foreach (var install in late)
        {
            await EndAsync(install, install.State switch
            {
                InstallState.Armed => Outcome.Cancelled("it did not boot from the network while it was armed"),
                InstallState.Restarting => new(InstallState.Failed, "it was to be restarted by its controller, but it never asked to boot"),
                InstallState.Done => new(InstallState.Failed, "it installed, but its new system did not report its first boot within "
                    + Words.Count((int)await BootMinutesAsync(install), "minute"))
                { Warnings = install.Warnings },
                _ => new(InstallState.Unconfirmed, $"it sent nothing for {AccessToken.Life.TotalMinutes} minutes"),
            });
        }

        return late.Count;
    }

    /// <param name="install">As it is stored now.</param>
    public async Task EndAsync(Install install, Outcome outcome)
    {
        var expires = install.IsCanary && outcome.State == InstallState.Done
            ? Now.AddMinutes(await BootMinutesAsync(install))
            : install.Expires;
        await Session.RunAsync($"""
            UPDATE installs SET state = {outcome.State}, detail = {outcome.Detail}, warnings = {string.Join('\n', outcome.Warnings)},
                token = CASE WHEN {outcome.KeepsToken} = 1 THEN token END, updated = {Now}, expires = {expires}
            WHERE id = {install.Id}
            """);
        if (install.IsCanary && outcome.State is InstallState.Failed or InstallState.Unconfirmed or InstallState.DryRun)
        {
            var how = install.State == InstallState.Done ? "did not boot" : $"ended as {outcome.State.Word()}";
            await StopAsync(install.Rollout, $"because its canary {install.Host} {how}");
        }
        else if (outcome.State is InstallState.Failed or InstallState.Unconfirmed && await Session.NumberAsync($"""
            SELECT max_failures - (SELECT COUNT(*) FROM installs WHERE state IN ('failed', 'unconfirmed') AND rollout = {install.Rollout})
            FROM rollouts WHERE id = {install.Rollout}
            """) <= 0)
        {
            await StopAsync(install.Rollout, $"at its limit of failures, after {install.Host}");
        }
    }

    private Task<long> BootMinutesAsync(Install install) =>
        Session.NumberAsync($"SELECT boot_minutes FROM rollouts WHERE id = {install.Rollout}");

    private async Task StopAsync(long rollout, string why)
    {
        var disarmed = await Session.RunAsync($"""
            UPDATE installs SET state = 'cancelled', detail = {$"its rollout stopped {why}"}, updated = {Now}
            WHERE state IN ('armed', 'restarting', 'booting') AND rollout = {rollout}
            """);
        if (disarmed > 0)
        {
            await Session.RunAsync($"UPDATE rollouts SET stopped = {$"it stopped {why}"} WHERE id = {rollout}");
        }
    }
}
