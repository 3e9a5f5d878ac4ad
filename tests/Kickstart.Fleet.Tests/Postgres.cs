using CliWrap.Buffered;
using Npgsql;

namespace Kickstart.Fleet.Tests;

/// <summary>A real PostgreSQL server of the tests' own, reached through a socket in its folder.</summary>
public sealed class Postgres : IAsyncLifetime
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("kickstart-postgres-");
    private int databases;

    private string Data => Path.Combine(folder.FullName, "data");

    public async Task InitializeAsync()
    {
        folder.UnixFileMode = (UnixFileMode)0b111_111_111;
        await RunAsync("initdb", "--pgdata", Data, "--username=fleet", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync");
        await File.AppendAllTextAsync(Path.Combine(Data, "postgresql.conf"),
            $"listen_addresses = ''\nunix_socket_directories = '{folder.FullName}'\nfsync = off\n");
        await RunAsync("pg_ctl", "start", "--pgdata", Data, "--log", Path.Combine(folder.FullName, "log"), "--timeout=300");
    }

    public async Task DisposeAsync()
    {
        await RunAsync("pg_ctl", "stop", "--pgdata", Data, "--mode=immediate");
        folder.Delete(recursive: true);
    }

    /// <summary>The connection string of a new, empty database.</summary>
    public string NewDatabase()
    {
        var name = $"fleet{Interlocked.Increment(ref databases)}";
        using var source = NpgsqlDataSource.Create($"Host={folder.FullName};Username=fleet;Database=postgres");
        using var command = source.CreateCommand($"CREATE DATABASE {name}");
        command.ExecuteNonQuery();
        return $"Host={folder.FullName};Username=fleet;Database={name}";
    }

    // PostgreSQL refuses to run as root.
    private async Task RunAsync(string tool, params string[] arguments)
    {
        var program = Path.Combine(Directory.GetDirectories("/usr/lib/postgresql").Max()!, "bin", tool);
        string[] line = [.. Environment.IsPrivilegedProcess
            ? ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
            : (string[])[], program, .. arguments];
        await CliWrap.Cli.Wrap(line[0]).WithArguments(line[1..]).WithWorkingDirectory(folder.FullName).ExecuteBufferedAsync();
    }
}
