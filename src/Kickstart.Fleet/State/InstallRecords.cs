namespace Kickstart.Fleet.State;

/// <summary>Looks installs up, and notes their progress. One that a pending cancellation covers is cancelled already.</summary>
internal sealed class InstallRecords(Database database, PendingCancellations pending, TimeProvider clock)
{
    /// <summary>The install that a token is for. It has ended only if its <see cref="Outcome.KeepsToken"/>.</summary>
    public async Task<Install?> FindAsync(Secret token) => (await ListAsync(
        $"SELECT * FROM installs WHERE token = {AccessToken.Hash(token)} AND expires > {clock.GetUtcNow()}")).SingleOrDefault();

    /// <summary>The install whose new system holds this token.</summary>
    public async Task<Install?> FindByFirstBootAsync(Secret token) =>
        (await ListAsync($"SELECT * FROM installs WHERE boot_token = {AccessToken.Hash(token)}")).SingleOrDefault();

    /// <summary>A host's install that has neither ended nor run out of time.</summary>
    public async Task<Install?> OpenAsync(string host) =>
        (await ListAsync($"SELECT * FROM installs WHERE host = {host} AND expires > {clock.GetUtcNow()} ORDER BY id DESC LIMIT 1"))
            .Find(install => install.State.IsOpen());

    public async Task<InstallHistory> HistoryAsync(string host) => InstallHistory.Of(await OfHostAsync(host));

    /// <summary>The latest first.</summary>
    public Task<List<Install>> OfHostAsync(string host) => ListAsync($"SELECT * FROM installs WHERE host = {host} ORDER BY id DESC");

    public Task<List<Install>> OfRolloutsAsync(long first, long last) =>
        ListAsync($"SELECT * FROM installs WHERE rollout BETWEEN {first} AND {last} ORDER BY id");

    public Task<List<Install>> AllOpenAsync() =>
        ListAsync(
            $"SELECT * FROM installs WHERE state IN ('armed', 'restarting', 'booting', 'installing') AND expires > {clock.GetUtcNow()}");

    /// <summary>Those up to that number, the latest first.</summary>
    public Task<List<Rollout>> RolloutsAsync(long last, int most) =>
        database.QueryAsync($"SELECT * FROM rollouts WHERE id <= {last} ORDER BY id DESC LIMIT {most}", Rollout.From);

    public Task<List<Rollout>> RolloutsOfAsync(string host) =>
        database.QueryAsync($"SELECT * FROM rollouts WHERE id IN (SELECT rollout FROM installs WHERE host = {host})", Rollout.From);

    /// <summary>Of every host that was ever armed, by its name.</summary>
    public async Task<Dictionary<string, InstallHistory>> HistoriesAsync() => (await ListAsync($"""
        SELECT * FROM installs WHERE id IN (
            SELECT MAX(id) FROM installs GROUP BY host
            UNION SELECT MAX(id) FROM installs WHERE state IN ('done', 'dry-run', 'failed', 'unconfirmed') GROUP BY host)
        """)).GroupBy(install => install.Host).ToDictionary(installs => installs.Key, installs => InstallHistory.Of([.. installs]));

    /// <summary>The step never returns to 0, which would open the host's file again.</summary>
    public Task ProgressAsync(Install install, long step, long steps, string summary) => database.RunAsync($"""
        UPDATE installs SET step = {step}, steps = {steps}, detail = {summary},
            updated = {clock.GetUtcNow()}, expires = {clock.GetUtcNow() + AccessToken.Life}
        WHERE id = {install.Id} AND state = 'installing' AND (step = 0 OR {step} > 0)
        """);

    /// <summary>The picture of the plan that it was armed for.</summary>
    public async Task<string?> PictureAsync(Install install) =>
        (await database.QueryAsync($"SELECT svg FROM pictures WHERE install = {install.Id}", row => row.GetString(0))).SingleOrDefault();

    private async Task<List<Install>> ListAsync(FormattableString query)
    {
        // Before the query: a pending cancellation is removed only after the database has it, so one of the two shows it.
        var cancellation = pending.Read();
        return (await database.QueryAsync(query, Install.From)).ConvertAll(cancellation.ApplyTo);
    }
}
