using System.Data.Common;
using System.Runtime.CompilerServices;
using Microsoft.Data.Sqlite;

namespace Kickstart.Fleet.Tests;

/// <summary>The upgrade of a database.</summary>
public abstract partial class StoreTests
{
    [Fact]
    public async Task The_upgrade_from_schema_1_disarms_each_host_that_has_no_file_yet_and_lets_the_others_finish()
    {
        var (token, later) = (AccessToken.New(), clock.Now.AddMinutes(5));
        await using (var database = await ConnectAsync())
        {
            await database.ExclusivelyAsync(async session =>
            {
                await RewindAsync(session);
                string[] states = ["armed", "booting", "cancelled", "done", "failed", "installing", "restarting", "unconfirmed"];
                foreach (var (index, state) in states.Index())
                {
                    await session.RunAsync($"""
                        INSERT INTO installs (id, rollout, host, plan, digest, redfish, state, detail, step, mac, token, updated, expires)
                        VALUES ({index + 1}, 1, {state}, 'old id', 'old digest', 1, {state}, 'as it was', 1, {Mac},
                            {(state == "installing" ? AccessToken.Hash(token) : state)}, 1, {later})
                        """);
                }

                return await session.RunAsync($"""
                    INSERT INTO rollouts VALUES (1, 9, 9);
                    INSERT INTO machines (mac, serial, uuid, seen, inventory, inventoried)
                    VALUES ({Mac}, 'Default string', '', 1, 'disks', 1)
                    """);
            });
        }

        await using var store = await OpenAsync();

        Assert.Equal("armed=cancelled booting=cancelled cancelled=cancelled done=done failed=failed installing=installing "
            + "restarting=cancelled unconfirmed=unconfirmed", await StatesAsync(store));
        var reasons = (await store.Installs.HistoriesAsync()).ToLookup(host => host.Value.Latest!.Detail, host => host.Key);
        Assert.Equal(["armed", "booting", "restarting"], reasons[Schema.OldPlanId].Order());
        Assert.Equal(5, reasons["as it was"].Count());
        Assert.Empty(await store.Rollouts.AdvanceAsync());
        Assert.True(await store.Rollouts.EndAsync((await store.Installs.FindAsync(token))!, new(InstallState.Done, "")));

        // The placeholder that was stored as its serial does not make the machine a new one.
        await store.Machines.SeeAsync(MachineIdentity.From(Mac, "Default string", null)!, named: true);
        Assert.Equal("disks", await store.Machines.InventoryAsync(Mac));
    }

    [Fact]
    public async Task A_database_of_a_later_release_is_refused()
    {
        await using var database = await ConnectAsync();
        await database.UseAsync(session => session.RunAsync($"INSERT INTO migrations VALUES (99)"));
        Assert.Contains("upgrade kickstart-fleet", (await Assert.ThrowsAsync<FleetException>(ConnectAsync)).Message);
    }

    [SharedFact]
    public async Task Each_row_of_the_released_database_comes_through_the_upgrade_unchanged()
    {
        string[] tables = ["machines", "rollouts", "installs", "pictures", "logs"];
        var released = tables.ToDictionary(table => table, ReleasedRows);
        await using (var database = await ConnectAsync())
        {
            await database.ExclusivelyAsync(async session =>
            {
                await RewindAsync(session);
                foreach (var (table, row) in released.SelectMany(table => table.Value, (table, row) => (table.Key, row)))
                {
                    var values = string.Join(", ", row.Select((_, index) => $"{{{index}}}"));
                    await session.RunAsync(FormattableStringFactory.Create(
                        $"INSERT INTO {table} ({string.Join(", ", row.Keys)}) VALUES ({values})", [.. row.Values]));
                }

                return 0;
            });
        }

        await using var upgraded = await ConnectAsync();
        foreach (var (table, rows) in released)
        {
            Assert.NotEmpty(rows);
            var query = FormattableStringFactory.Create($"SELECT {string.Join(", ", rows[0].Keys)} FROM {table} ORDER BY 1, 2");
            Assert.Equal(rows, await upgraded.QueryAsync(query, Cells));
        }

        await using var store = await OpenAsync();
        Assert.Equal("broken=failed finished=done withdrawn=cancelled", await StatesAsync(store));
        Assert.All(await store.Installs.RolloutsAsync(long.MaxValue, 9),
            rollout => Assert.Equal((null, null), (rollout.ArmedBy, rollout.Armed)));
        await ArmAsync(store, new(Canary: 1), "finished");
        Assert.IsType<Claim.Granted>(await ClaimAsync(store, "finished"));
    }

    private static Dictionary<string, object> Cells(DbDataReader row) =>
        Enumerable.Range(0, row.FieldCount).ToDictionary(row.GetName, row.GetValue);

    private List<Dictionary<string, object>> ReleasedRows(string table)
    {
        _ = Database.SqliteLoaded.Value;
        var copy = Folder.PathTo("released.db");
        File.WriteAllBytes(copy, File.ReadAllBytes(Repository.PathTo("..", "shared", "released", "3ab1733", ".state", "fleet.db")));
        using var connection = new SqliteConnection($"Data Source={copy};Pooling=False");
        connection.Open();
        using var command = new SqliteCommand($"SELECT * FROM {table} ORDER BY 1, 2", connection);
        using var reader = command.ExecuteReader();
        var rows = new List<Dictionary<string, object>>();
        while (reader.Read())
        {
            rows.Add(Cells(reader));
        }

        return rows;
    }

    /// <summary>Leaves the empty tables of schema 1.</summary>
    private async Task RewindAsync(Session session)
    {
        await session.RunAsync($"""
            DROP TABLE machines; DROP TABLE rollouts; DROP TABLE installs; DROP TABLE pictures; DROP TABLE logs;
            DROP TABLE tokens; DROP TABLE settings; DELETE FROM migrations WHERE version > 1
            """);
        await session.RunAsync(Schema.Migrations(clock.Now)[0]);
    }
}
