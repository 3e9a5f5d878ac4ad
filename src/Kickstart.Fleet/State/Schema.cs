namespace Kickstart.Fleet.State;

/// <summary>The tables. A change is one more migration at the end; those before it are never edited.</summary>
internal static class Schema
{
    /// <summary>Why an install that was armed in schema 1 ends: its plan id and its digest mean nothing to this release.</summary>
    public const string OldPlanId =
        "it was armed before the upgrade of kickstart-fleet, which changed plan ids, so it was disarmed; plan and arm it again";

    public static FormattableString[] Migrations(DateTimeOffset now) =>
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

        // A host that has its file runs the earlier installer, which checks the earlier id. It goes on, and its result is taken.
        $"""
        ALTER TABLE machines ADD COLUMN cards TEXT NOT NULL DEFAULT '';
        CREATE INDEX machines_by_serial ON machines (UPPER(serial));
        CREATE INDEX machines_by_uuid ON machines (uuid);
        ALTER TABLE installs ADD COLUMN serial TEXT;
        ALTER TABLE installs ADD COLUMN uuid TEXT;
        ALTER TABLE installs ADD COLUMN tags TEXT NOT NULL DEFAULT '';
        ALTER TABLE installs ADD COLUMN warnings TEXT NOT NULL DEFAULT '';
        UPDATE installs SET
            serial = (SELECT serial FROM machines WHERE machines.mac = installs.mac),
            uuid = (SELECT uuid FROM machines WHERE machines.mac = installs.mac);
        UPDATE installs SET state = 'cancelled', detail = {OldPlanId}, updated = {now} WHERE state IN ('armed', 'restarting', 'booting');
        UPDATE installs SET digest = '' WHERE state = 'installing';
        """,

        $"ALTER TABLE installs ADD COLUMN image TEXT NOT NULL DEFAULT '';",

        $"""
        ALTER TABLE machines ADD COLUMN vendor TEXT NOT NULL DEFAULT '';
        ALTER TABLE machines ADD COLUMN model TEXT NOT NULL DEFAULT '';
        ALTER TABLE machines ADD COLUMN failure TEXT NOT NULL DEFAULT '';
        ALTER TABLE rollouts ADD COLUMN canary BIGINT NOT NULL DEFAULT 0;
        ALTER TABLE rollouts ADD COLUMN boot_minutes BIGINT NOT NULL DEFAULT 0;
        ALTER TABLE rollouts ADD COLUMN armed_by TEXT NOT NULL DEFAULT '';
        ALTER TABLE rollouts ADD COLUMN armed BIGINT NOT NULL DEFAULT 0;
        ALTER TABLE rollouts ADD COLUMN stopped TEXT NOT NULL DEFAULT '';
        ALTER TABLE installs ADD COLUMN canary BIGINT NOT NULL DEFAULT 0;
        ALTER TABLE installs ADD COLUMN asked BIGINT NOT NULL DEFAULT 0;
        ALTER TABLE installs ADD COLUMN attempt TEXT NOT NULL DEFAULT '';
        ALTER TABLE installs ADD COLUMN lease BIGINT NOT NULL DEFAULT 0;
        ALTER TABLE installs ADD COLUMN media BIGINT NOT NULL DEFAULT 0;
        ALTER TABLE installs ADD COLUMN started BIGINT NOT NULL DEFAULT 0;
        ALTER TABLE installs ADD COLUMN booted BIGINT NOT NULL DEFAULT 0;
        ALTER TABLE installs ADD COLUMN boot_token TEXT;
        CREATE INDEX installs_by_boot_token ON installs (boot_token);
        CREATE INDEX installs_by_rollout ON installs (rollout, canary);
        CREATE INDEX installs_of_canaries ON installs (canary, state) WHERE canary = 1;
        CREATE INDEX installs_with_media ON installs (media) WHERE media = 1;
        CREATE TABLE tokens (name TEXT PRIMARY KEY, role TEXT NOT NULL, hash TEXT NOT NULL UNIQUE, created BIGINT NOT NULL);
        CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
        """,
    ];

    public static async Task<int> MigrateAsync(Session session)
    {
        await session.RunAsync($"CREATE TABLE IF NOT EXISTS migrations (version BIGINT PRIMARY KEY)");
        var migrations = Migrations(DateTimeOffset.UtcNow);
        var version = (int)await session.NumberAsync($"SELECT COUNT(*) FROM migrations");
        if (version > migrations.Length)
        {
            throw new FleetException(
                $"the database has version {version}, and this program knows only {migrations.Length}; upgrade kickstart-fleet");
        }

        for (; version < migrations.Length; version++)
        {
            await session.RunAsync(migrations[version]);
            await session.RunAsync($"INSERT INTO migrations VALUES ({version + 1})");
        }

        return version;
    }
}
