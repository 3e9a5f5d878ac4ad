namespace Kickstart.Fleet;

/// <summary>The tables. A change is one more migration at the end; those before it are never edited.</summary>
internal static class Schema
{
    private static readonly FormattableString[] Migrations =
    [
        $"""
        CREATE TABLE machines (
            mac TEXT PRIMARY KEY, serial TEXT, uuid TEXT, seen BIGINT NOT NULL, inventory TEXT, inventoried BIGINT NOT NULL DEFAULT 0,
            token TEXT UNIQUE, expires BIGINT NOT NULL DEFAULT 0);
        CREATE TABLE rollouts (id BIGINT PRIMARY KEY, parallel BIGINT NOT NULL, max_failures BIGINT NOT NULL);
        CREATE TABLE installs (
            id BIGINT PRIMARY KEY, rollout BIGINT NOT NULL, host TEXT NOT NULL, plan TEXT NOT NULL, digest TEXT NOT NULL,
            redfish BIGINT NOT NULL,
            state TEXT NOT NULL, detail TEXT NOT NULL DEFAULT '', step BIGINT NOT NULL DEFAULT 0, steps BIGINT NOT NULL DEFAULT 0,
            mac TEXT, token TEXT UNIQUE, logged BIGINT NOT NULL DEFAULT 0, updated BIGINT NOT NULL, expires BIGINT NOT NULL);
        CREATE INDEX installs_by_host ON installs (host, id);
        CREATE INDEX installs_by_state ON installs (state, rollout);
        CREATE TABLE pictures (install BIGINT PRIMARY KEY, svg TEXT NOT NULL);
        CREATE TABLE logs (install BIGINT NOT NULL, position BIGINT NOT NULL, text TEXT NOT NULL, PRIMARY KEY (install, position));
        """,
    ];

    public static async Task<int> MigrateAsync(Session session)
    {
        await session.RunAsync($"CREATE TABLE IF NOT EXISTS migrations (version BIGINT PRIMARY KEY)");
        var version = (int)await session.NumberAsync($"SELECT COUNT(*) FROM migrations");
        if (version > Migrations.Length)
        {
            throw new FleetException(
                $"the database has version {version}, and this program knows only {Migrations.Length}; upgrade kickstart-fleet");
        }

        for (; version < Migrations.Length; version++)
        {
            await session.RunAsync(Migrations[version]);
            await session.RunAsync($"INSERT INTO migrations VALUES ({version + 1})");
        }

        return version;
    }
}
