namespace Kickstart.Fleet;

/// <summary>What a running install may read and report with its token, and what the operator reads of it.</summary>
internal sealed class InstallRecords(Database database, TimeProvider clock)
{
    /// <summary>The most characters of log that one install may store.</summary>
    public const int MaxLog = 1 << 20;

    /// <summary>The install that a token is for, while it runs.</summary>
    public async Task<Install?> FindAsync(Secret token) => (await database.UseAsync(session =>
        session.QueryAsync($"SELECT * FROM installs WHERE token = {Token.Hash(token)} AND expires > {clock.GetUtcNow()}", Install.From)))
            .SingleOrDefault();

    /// <summary>Notes that the host is about to get its file. False when it was cancelled first, or has begun its steps.</summary>
    public Task<bool> BeginAsync(Install install) => database.ExclusivelyAsync(async session => await session.RunAsync($"""
        UPDATE installs SET state = 'installing', updated = {clock.GetUtcNow()}
        WHERE id = {install.Id} AND state IN ('booting', 'installing') AND step = 0
        """) > 0);

    /// <summary>The step never returns to 0, which would open the host's file again.</summary>
    public Task ProgressAsync(Install install, long step, long steps, string summary) => database.UseAsync(session => session.RunAsync($"""
        UPDATE installs SET step = {step}, steps = {steps}, detail = {summary},
            updated = {clock.GetUtcNow()}, expires = {clock.GetUtcNow() + Token.Life}
        WHERE id = {install.Id} AND state = 'installing' AND (step = 0 OR {step} > 0)
        """));

    /// <summary>Adds lines to the log, as far as there is room.</summary>
    public Task AppendAsync(Install install, string lines) => database.UseAsync(async session =>
    {
        await using var transaction = await session.Connection.BeginTransactionAsync();
        var ends = await session.QueryAsync($"""
            UPDATE installs SET logged = logged + {lines.Length}, expires = {clock.GetUtcNow() + Token.Life}
            WHERE id = {install.Id} AND token IS NOT NULL RETURNING logged
            """, row => row.GetInt64(0));
        if (ends is [var end] && end - lines.Length is var position and <= MaxLog)
        {
            var text = end <= MaxLog ? lines : "(the rest is left out: the log has reached its limit)\n";
            await session.RunAsync($"INSERT INTO logs VALUES ({install.Id}, {position}, {text})");
        }

        await transaction.CommitAsync();
        return ends.Count;
    });

    /// <summary>The log of a host's latest install.</summary>
    public async Task<string> LogAsync(string host) => string.Concat(await database.UseAsync(session => session.QueryAsync(
        $"SELECT text FROM logs WHERE install = (SELECT MAX(id) FROM installs WHERE host = {host}) ORDER BY position",
            row => row.GetString(0))));

    /// <summary>The picture of the plan that a host was last armed for.</summary>
    public async Task<string?> PictureAsync(string host) => (await database.UseAsync(session => session.QueryAsync(
        $"SELECT svg FROM pictures WHERE install = (SELECT MAX(id) FROM installs WHERE host = {host})", row => row.GetString(0))))
            .SingleOrDefault();
}
