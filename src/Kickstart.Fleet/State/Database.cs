using System.Data.Common;
using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Kickstart.Fleet.State;

/// <summary>SQLite or PostgreSQL, behind the SQL that they share.</summary>
internal sealed class Database : IAsyncDisposable
{
    // Any number will do, as long as every server takes the same.
    private const long AdvisoryLock = 0x6b69636b;

    internal static readonly Lazy<bool> SqliteLoaded = new(LoadSqlite);

    // Waiting here costs no thread; waiting inside SQLite does.
    private readonly SemaphoreSlim gate;
    private readonly DbDataSource source;

    private Database(DbDataSource source, int connections) => (this.source, gate) = (source, new SemaphoreSlim(connections));

    public static async Task<Database> OpenSqliteAsync(string file)
    {
        _ = SqliteLoaded.Value;
        var settings = new SqliteConnectionStringBuilder { DataSource = file };
        try
        {
            return await PrepareAsync(new Database(SqliteFactory.Instance.CreateDataSource(settings.ToString()), connections: 1),
                $"PRAGMA journal_mode = WAL");
        }
        catch (SqliteException denied) when (denied.SqliteErrorCode is SQLitePCL.raw.SQLITE_CANTOPEN or SQLitePCL.raw.SQLITE_READONLY)
        {
            throw new SqliteException(
                $"cannot open {file} for writing; run this as the user that runs the server, such as with sudo", denied.SqliteErrorCode);
        }
    }

    public static Task<Database> OpenPostgresAsync(Secret connection)
    {
        try
        {
            var source = new NpgsqlSlimDataSourceBuilder(connection.Reveal()).EnableTransportSecurity().Build();
            return PrepareAsync(new Database(source, connections: 16));
        }
        catch (Exception wrong) when (wrong is ArgumentException or KeyNotFoundException)
        {
            throw new FleetException("the PostgreSQL connection string is malformed; write it as Host=db1;Database=fleet;Username=fleet");
        }
    }

    public Task<int> RunAsync(FormattableString sql) => UseAsync(session => session.RunAsync(sql));

    public Task<List<T>> QueryAsync<T>(FormattableString sql, Func<DbDataReader, T> read) =>
        UseAsync(session => session.QueryAsync(sql, read));

    /// <summary>Runs statements that each stand alone.</summary>
    public async Task<T> UseAsync<T>(Func<Session, Task<T>> work)
    {
        await gate.WaitAsync();
        try
        {
            await using var connection = await source.OpenConnectionAsync();
            return await work(new Session(connection));
        }
        finally
        {
            gate.Release();
        }
    }

    /// <summary>Runs a transaction that no other such transaction, of any server, overlaps. It is on disk when this returns.</summary>
    public Task<T> ExclusivelyAsync<T>(Func<Session, Task<T>> work) => UseAsync(async session =>
    {
        // SQLite's transactions begin as IMMEDIATE, which takes its one write lock.
        await using var transaction = await session.Connection.BeginTransactionAsync();
        if (session.Connection is NpgsqlConnection)
        {
            await session.RunAsync($"SELECT pg_advisory_xact_lock({AdvisoryLock})");
        }

        var result = await work(session);
        await transaction.CommitAsync();
        return result;
    });

    public async ValueTask DisposeAsync()
    {
        await source.DisposeAsync();
        gate.Dispose();
    }

    private static async Task<Database> PrepareAsync(Database database, FormattableString? setUp = null)
    {
        try
        {
            if (setUp is not null)
            {
                await database.RunAsync(setUp);
            }

            await database.ExclusivelyAsync(Schema.MigrateAsync);
            return database;
        }
        catch
        {
            await database.DisposeAsync();
            throw;
        }
    }

    // The system's own library, so that the program stays one file and gets the distribution's fixes.
    private static bool LoadSqlite()
    {
        var library = NativeLibrary.TryLoad("libsqlite3.so.0", out var handle)
            ? handle
            : throw new FleetException("SQLite is missing; install the package libsqlite3-0");
        NativeLibrary.SetDllImportResolver(typeof(SQLitePCL.SQLite3Provider_sqlite3).Assembly, (_, _, _) => library);
        SQLitePCL.raw.SetProvider(new SQLitePCL.SQLite3Provider_sqlite3());
        return true;
    }
}
