namespace Kickstart.Fleet.Tests;

public sealed class SqliteStoreTests : StoreTests, IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    private protected override Task<Database> ConnectAsync() => Database.OpenSqliteAsync(folder.PathTo("fleet.db"));
}

public sealed class PostgresStoreTests(Postgres server) : StoreTests, IClassFixture<Postgres>
{
    private readonly string connection = server.NewDatabase();

    private protected override Task<Database> ConnectAsync() => Database.OpenPostgresAsync(new Secret(connection));
}

/// <summary>What the store promises on either database. Each store that a test opens stands for a server of its own.</summary>
public abstract class StoreTests
{
    private const string Mac = "52:54:00:00:00:01";

    private readonly Clock clock = new();

    [Fact]
    public async Task An_armed_host_installs_once_even_across_a_restart_of_the_server()
    {
        await using (var store = await OpenAsync())
        {
            await ArmAsync(store, new(), "web1");
            Assert.IsType<Claim.Granted>(await store.Rollouts.ClaimAsync("web1", Mac));
        }

        await using var restarted = await OpenAsync();
        Assert.Equal("web1=booting", await StatesAsync(restarted));
        Assert.IsType<Claim.NotArmed>(await restarted.Rollouts.ClaimAsync("web1", Mac));
        Assert.IsType<Claim.NotArmed>(await restarted.Rollouts.ClaimAsync("web1", Mac));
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
                                        select Task.Run(() => server.Rollouts.ClaimAsync(host, Mac)));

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
            hosts.Select((host, index) => Task.Run(() => (index % 2 == 0 ? first : second).Rollouts.ClaimAsync(host, Mac))));
        Assert.Equal((3, 17), (claims.OfType<Claim.Granted>().Count(), claims.OfType<Claim.Wait>().Count()));

        await second.Rollouts.EndAsync(claims.OfType<Claim.Granted>().First().Install, InstallState.Done, "");
        Assert.IsType<Claim.Granted>(await first.Rollouts.ClaimAsync(hosts[Array.FindIndex(claims, claim => claim is Claim.Wait)], Mac));
    }

    [Fact]
    public async Task A_rollout_stops_after_its_limit_of_failures_and_spares_other_rollouts()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(MaxFailures: 2), "a", "b", "c");
        await ArmAsync(store, new(), "other");

        await store.Rollouts.EndAsync((await GrantAsync(store, "a")).Install, InstallState.Failed, "why");
        Assert.Equal("a=failed b=armed c=armed other=armed", await StatesAsync(store));
        await store.Rollouts.EndAsync((await GrantAsync(store, "b")).Install, InstallState.Failed, "why");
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
    public async Task Cancelling_takes_the_token_back_unless_the_host_has_its_file()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(), "armed", "booting", "installing");
        var booting = await GrantAsync(store, "booting");
        Assert.True(await store.Installs.BeginAsync((await GrantAsync(store, "installing")).Install));

        await store.Rollouts.CancelAsync(["armed", "booting", "installing"]);

        Assert.Equal("armed=cancelled booting=cancelled installing=installing", await StatesAsync(store));
        Assert.Null(await store.Installs.FindAsync(booting.Token));
        Assert.False(await store.Installs.BeginAsync(booting.Install));
    }

    [Fact]
    public async Task A_token_lives_while_its_host_reports_and_an_arming_for_its_hours()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(MaxFailures: 5, Hours: 2), "idle", "running");
        var (install, token) = await GrantAsync(store, "running");
        clock.Now += Token.Life * 0.9;
        await store.Installs.AppendAsync(install, "still here\n");
        clock.Now += Token.Life * 0.9;
        Assert.NotNull(await store.Installs.FindAsync(token));

        clock.Now += TimeSpan.FromHours(2);
        Assert.Null(await store.Installs.FindAsync(token));
        Assert.IsType<Claim.NotArmed>(await store.Rollouts.ClaimAsync("idle", Mac));
        Assert.Equal("idle=cancelled running=unconfirmed", await StatesAsync(store));
    }

    [Fact]
    public async Task Each_controller_is_restarted_by_one_server_as_room_appears()
    {
        await using var first = await OpenAsync();
        await using var second = await OpenAsync();
        await first.Rollouts.ArmAsync([.. "abc".Select(name => new Arming($"{name}", "plan", "digest", "<svg/>", Redfish: true))],
            new(Parallel: 2));

        var taken = await Task.WhenAll(Task.Run(first.Rollouts.AdvanceAsync), Task.Run(second.Rollouts.AdvanceAsync));
        Assert.Equal(["a", "b"], taken.SelectMany(installs => installs).Select(install => install.Host).Order());

        await first.Rollouts.EndAsync((await GrantAsync(first, "a")).Install, InstallState.Done, "");
        Assert.Equal("c", Assert.Single(await second.Rollouts.AdvanceAsync()).Host);
    }

    [Fact]
    public async Task A_log_keeps_its_order_and_its_text_up_to_the_limit()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(), "web1");
        var (install, _) = await GrantAsync(store, "web1");
        string[] sent = ["'); DROP TABLE logs; -- {0} @p0 é\n", "second\n", new string('x', InstallRecords.MaxLog), "more\n"];
        foreach (var lines in sent)
        {
            await store.Installs.AppendAsync(install, lines);
        }

        Assert.Equal("'); DROP TABLE logs; -- {0} @p0 é\nsecond\n(the rest is left out: the log has reached its limit)\n",
            await store.Installs.LogAsync("web1"));
    }

    [Fact]
    public async Task A_machine_is_discovered_once_and_again_when_its_card_moves_to_another()
    {
        await using var store = await OpenAsync();
        var machine = new MachineIdentity(Mac, "S1", null);
        await store.Machines.SeeAsync(machine, named: false);
        var token = await store.Machines.BeginDiscoveryAsync(machine);
        Assert.Equal(Mac, await store.Machines.FindAsync(token!));
        Assert.Null(await store.Machines.BeginDiscoveryAsync(machine));

        await store.Machines.StoreAsync(Mac, new Inventory([new Disk("sda", ByteSize.GiB(8))]));
        clock.Now += TimeSpan.FromDays(1);
        await store.Machines.SeeAsync(machine, named: false);
        Assert.Null(await store.Machines.BeginDiscoveryAsync(machine));
        Assert.Contains("sda", await store.Machines.InventoryAsync(Mac));

        await store.Machines.SeeAsync(machine with { Serial = "S2" }, named: false);
        Assert.Null(await store.Machines.InventoryAsync(Mac));
    }

    [Fact]
    public async Task A_database_of_a_later_release_is_refused()
    {
        await using var database = await ConnectAsync();
        await database.UseAsync(session => session.RunAsync($"INSERT INTO migrations VALUES (99)"));
        Assert.Contains("upgrade kickstart-fleet", (await Assert.ThrowsAsync<FleetException>(ConnectAsync)).Message);
    }

    private protected abstract Task<Database> ConnectAsync();

    private static Task<long> ArmAsync(Store store, RolloutLimits limits, params string[] hosts) =>
        store.Rollouts.ArmAsync([.. hosts.Select(host => new Arming(host, "plan", "digest", "<svg/>", Redfish: false))], limits);

    private static async Task<Claim.Granted> GrantAsync(Store store, string host) =>
        Assert.IsType<Claim.Granted>(await store.Rollouts.ClaimAsync(host, Mac));

    private static async Task<string> StatesAsync(Store store) =>
        string.Join(' ', (await store.Rollouts.LatestAsync()).Values.Select(install => $"{install.Host}={install.State.Word()}")
            .Order(StringComparer.Ordinal));

    private async Task<Store> OpenAsync() => new(await ConnectAsync(), clock);

    private sealed class Clock : TimeProvider
    {
        public DateTimeOffset Now { get; set; } = new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero);

        public override DateTimeOffset GetUtcNow() => Now;
    }
}
