namespace Kickstart.Fleet.Tests;

public sealed class SqliteStoreTests : StoreTests
{
    private protected override FormattableString RefuseWrites =>
        $"CREATE TRIGGER disk_full BEFORE UPDATE ON installs BEGIN SELECT RAISE(ABORT, 'database or disk is full'); END";

    private protected override FormattableString AcceptWrites => $"DROP TRIGGER disk_full";

    private protected override Task<Database> ConnectAsync() => Database.OpenSqliteAsync(Folder.PathTo("fleet.db"));
}

public sealed class DatabaseTests
{
    [Fact]
    public async Task A_file_that_cannot_be_opened_is_named_with_the_fix()
    {
        using var folder = new ScratchFolder();
        var refused = await Assert.ThrowsAnyAsync<System.Data.Common.DbException>(() => Database.OpenSqliteAsync(folder.Path));
        Assert.Contains($"cannot open {folder.Path} for writing; run this as the user that runs the server", refused.Message);
    }
}

public sealed class PostgresStoreTests(Postgres server) : StoreTests, IClassFixture<Postgres>
{
    private readonly string connection = server.NewDatabase();

    private protected override FormattableString RefuseWrites => $"""
        CREATE FUNCTION disk_full() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
        CREATE TRIGGER disk_full BEFORE UPDATE ON installs FOR EACH ROW EXECUTE FUNCTION disk_full()
        """;

    private protected override FormattableString AcceptWrites => $"DROP TRIGGER disk_full ON installs";

    private protected override Task<Database> ConnectAsync() => Database.OpenPostgresAsync(new Secret(connection));
}

/// <summary>What the store promises on either database. Each store that a test opens stands for a server of its own.</summary>
public abstract partial class StoreTests : IDisposable
{
    private const string Mac = "52:54:00:00:00:01";

    private static readonly MachineIdentity Machine = new(Mac, null, null);

    private readonly Clock clock = new();

    private protected ScratchFolder Folder { get; } = new();

    private protected abstract FormattableString RefuseWrites { get; }

    private protected abstract FormattableString AcceptWrites { get; }

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public async Task An_armed_host_installs_once_even_across_a_restart_of_the_server()
    {
        await using (var store = await OpenAsync())
        {
            await ArmAsync(store, new(), "web1");
            Assert.IsType<Claim.Granted>(await ClaimAsync(store, "web1"));
        }

        await using var restarted = await OpenAsync();
        Assert.Equal("web1=booting", await StatesAsync(restarted));
        Assert.IsType<Claim.NotArmed>(await ClaimAsync(restarted, "web1"));
        Assert.IsType<Claim.NotArmed>(await ClaimAsync(restarted, "web1"));
        Assert.Equal("web1=unconfirmed", await StatesAsync(restarted));
    }

    [Fact]
    public async Task Two_servers_never_hand_out_one_install_twice()
    {
        var servers = await Task.WhenAll(Task.Run(OpenAsync), Task.Run(OpenAsync));
        await using var first = servers[0];
        await using var second = servers[1];
        var hosts = Enumerable.Range(0, 40).Select(number => $"host{number}").ToArray();
        await ArmAsync(first, new(Parallel: 100, MaxFailures: 100), hosts);

        var claims = await Task.WhenAll(from host in hosts
                                        from server in (Store[])[first, second, first, second]
                                        select Task.Run(() => ClaimAsync(server, host)));

        Assert.Equal(hosts.Order(), claims.OfType<Claim.Granted>().Select(grant => grant.Install.Host).Order());
    }

    [Fact]
    public async Task Two_servers_together_keep_to_the_limit_and_an_end_makes_room()
    {
        await using var first = await OpenAsync();
        await using var second = await OpenAsync();
        var hosts = Enumerable.Range(0, 20).Select(number => $"host{number}").ToArray();
        await ArmAsync(first, new(Parallel: 3), hosts);

        var claims = await Task.WhenAll(
            hosts.Select((host, index) => Task.Run(() => ClaimAsync(index % 2 == 0 ? first : second, host))));
        Assert.Equal((3, 17), (claims.OfType<Claim.Granted>().Count(), claims.OfType<Claim.Wait>().Count()));

        await second.Rollouts.EndAsync(claims.OfType<Claim.Granted>().First().Install, new(InstallState.Done, ""));
        Assert.IsType<Claim.Granted>(await ClaimAsync(first, hosts[Array.FindIndex(claims, claim => claim is Claim.Wait)]));
    }

    [Fact]
    public async Task A_rollout_stops_after_its_limit_of_failures_and_spares_other_rollouts()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(MaxFailures: 2), "a", "b", "c");
        await ArmAsync(store, new(), "other");

        await store.Rollouts.EndAsync((await GrantAsync(store, "a")).Install, new(InstallState.Failed, "why"));
        Assert.Equal("a=failed b=armed c=armed other=armed", await StatesAsync(store));
        await store.Rollouts.EndAsync((await GrantAsync(store, "b")).Install, new(InstallState.Failed, "why"));
        Assert.Equal("a=failed b=failed c=cancelled other=armed", await StatesAsync(store));
    }

    [Fact]
    public async Task Arming_is_all_or_nothing()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(), "b");
        Assert.Contains("b is armed already", (await Assert.ThrowsAsync<FleetException>(() => ArmAsync(store, new(), "a", "b"))).Message);
        Assert.Equal("b=armed", await StatesAsync(store));
    }

    [Fact]
    public async Task Cancelling_works_until_the_host_has_its_file()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(), "armed", "booting", "installing");
        var booting = await GrantAsync(store, "booting");
        Assert.True(await store.Rollouts.BeginAsync((await GrantAsync(store, "installing")).Install));

        await store.Rollouts.CancelAsync(new Cancellation(["armed", "booting", "installing"], [], all: false));

        Assert.Equal("armed=cancelled booting=cancelled installing=installing", await StatesAsync(store));
        Assert.Equal(InstallState.Cancelled, (await store.Installs.FindAsync(booting.Token))?.State);
        Assert.False(await store.Rollouts.BeginAsync(booting.Install));
    }

    [Fact]
    public async Task A_token_lives_while_its_host_reports_and_an_arming_for_its_hours()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(MaxFailures: 5, Hours: 2), "idle", "running");
        var (install, token) = await GrantAsync(store, "running");
        clock.Now += AccessToken.Life * 0.9;
        await store.Logs.AppendAsync(install, "still here\n");
        clock.Now += AccessToken.Life * 0.9;
        Assert.NotNull(await store.Installs.FindAsync(token));

        clock.Now += TimeSpan.FromHours(2);
        Assert.Null(await store.Installs.FindAsync(token));
        Assert.IsType<Claim.NotArmed>(await ClaimAsync(store, "idle"));
        Assert.Equal("idle=cancelled running=unconfirmed", await StatesAsync(store));
    }

    [Fact]
    public async Task Each_controller_is_restarted_by_one_server_as_room_appears()
    {
        await using var first = await OpenAsync();
        await using var second = await OpenAsync();
        await first.Rollouts.ArmAsync([.. "abc".Select(name => new Arming($"{name}", "plan", "digest", "<svg/>", HasController: true))],
            new(Parallel: 2));

        var taken = await Task.WhenAll(Task.Run(first.Rollouts.AdvanceAsync), Task.Run(second.Rollouts.AdvanceAsync));
        Assert.Equal(["a", "b"], taken.SelectMany(installs => installs).Select(install => install.Host).Order());

        await first.Rollouts.EndAsync((await GrantAsync(first, "a")).Install, new(InstallState.Done, ""));
        Assert.Equal("c", Assert.Single(await second.Rollouts.AdvanceAsync()).Host);
    }

    [Theory]
    [InlineData("WEB1", null, "db1=armed web1=cancelled web2=armed")]
    [InlineData(null, "web", "db1=armed web1=cancelled web2=cancelled")]
    [InlineData(null, null, "db1=cancelled web1=cancelled web2=cancelled")]
    public async Task A_cancellation_takes_effect_while_the_database_takes_no_write(string? host, string? tag, string states)
    {
        await using var database = await ConnectAsync();
        await using var server = await OpenAsync();
        await using var command = await OpenAsync();
        await server.Rollouts.ArmAsync([.. ((string[])["db1", "web1", "web2"]).Select(name =>
            new Arming(name, "plan", "digest", "<svg/>", HasController: false) { Tags = [name[..^1]] })], new());
        var booting = await GrantAsync(server, "web1");
        await database.UseAsync(session => session.RunAsync(RefuseWrites));

        var result = await new Canceller(null, command.Pending).CancelAsync(
            new Cancellation(host is null ? [] : [host], tag is null ? [] : [tag], (host ?? tag) is null), () => Task.FromResult(command));

        Assert.Contains("full", result.DatabaseFailure);
        Assert.Null(await server.Installs.OpenAsync("web1"));
        await database.UseAsync(session => session.RunAsync(AcceptWrites));
        Assert.False(await server.Rollouts.BeginAsync(booting.Install));
        Assert.True(server.Pending.Read().IsEmpty);
        Assert.Equal(states, await StatesAsync(server));
    }

    [Fact]
    public async Task A_pending_cancellation_does_not_cover_a_later_arming()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(), "web1", "web2");
        store.Pending.Add(new Cancellation([], [], all: true));

        await ArmAsync(store, new(), "web1");

        Assert.Equal("web1=armed web2=cancelled", await StatesAsync(store));
    }

    private protected abstract Task<Database> ConnectAsync();

    private static Task<long> ArmAsync(Store store, RolloutLimits limits, params string[] hosts) =>
        store.Rollouts.ArmAsync([.. hosts.Select(host => new Arming(host, "plan", "digest", "<svg/>", HasController: false))], limits);

    private static async Task<Claim.Granted> GrantAsync(Store store, string host) =>
        Assert.IsType<Claim.Granted>(await ClaimAsync(store, host));

    private static async Task<Claim> ClaimAsync(Store store, string host, string? attempt = null) =>
        await store.Rollouts.ClaimAsync((await store.Installs.HistoryAsync(host)).Latest!, Machine, attempt);

    private static async Task<string> StatesAsync(Store store)
    {
        await store.Rollouts.ExpireAsync();
        return string.Join(' ', (await store.Installs.HistoriesAsync()).Select(host => $"{host.Key}={host.Value.Latest!.State.Word()}")
            .Order(StringComparer.Ordinal));
    }

    private async Task<Store> OpenAsync() => new(await ConnectAsync(), new StateFolder(Folder.Path), clock);

    private sealed class Clock : TimeProvider
    {
        public DateTimeOffset Now { get; set; } = new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero);

        public override DateTimeOffset GetUtcNow() => Now;
    }
}
