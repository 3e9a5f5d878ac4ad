namespace Kickstart.Fleet.Tests;

/// <summary>The logs and the machines.</summary>
public abstract partial class StoreTests
{
    [Fact]
    public async Task A_log_keeps_its_order_and_its_text_up_to_the_limit()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(), "web1");
        var (install, _) = await GrantAsync(store, "web1");
        string[] sent = ["'); DROP TABLE logs; -- {0} @p0 é\n", $"a{string.Concat(Enumerable.Repeat("🐧", 500_000))}\n", "more\n"];
        foreach (var lines in sent)
        {
            await store.Logs.AppendAsync(install, lines);
        }

        Assert.Equal(string.Concat(sent), await store.Logs.ReadAsync(install));
    }

    [Theory]
    [InlineData(1, 3_000_000)]
    [InlineData(300, 10_000)]
    public async Task A_long_log_keeps_its_start_and_its_end(int reports, int length)
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(), "web1");
        var (install, _) = await GrantAsync(store, "web1");
        for (var report = 1; report <= reports; report++)
        {
            await store.Logs.AppendAsync(install, $"start {report}\n{new string('x', length)}\nend {report}\n");
        }

        var log = await store.Logs.ReadAsync(install);
        Assert.StartsWith("start 1\n", log);
        Assert.EndsWith($"\nend {reports}\n", log);
        Assert.Contains("characters are left out here", log);
        Assert.InRange(log.Length, InstallLogs.MaxLength * 0.9, InstallLogs.MaxLength + 100);
    }

    [Fact]
    public async Task Arming_and_cancelling_leaves_the_last_result_and_its_log()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(), "web1");
        var (failed, _) = await GrantAsync(store, "web1");
        await store.Logs.AppendAsync(failed, "the cause\n");
        await store.Rollouts.EndAsync(failed, new(InstallState.Failed, "why") { Warnings = ["one", "two"] });
        for (var round = 0; round < 2; round++)
        {
            await ArmAsync(store, new(), "web1");
            await store.Logs.AppendAsync((await GrantAsync(store, "web1")).Install, "booting\n");
            await store.Rollouts.CancelAsync(new Cancellation([], [], all: true));
        }

        var history = (await store.Installs.HistoriesAsync())["web1"];
        Assert.Equal((InstallState.Cancelled, "why", "one two"),
            (history.Latest!.State, history.Result!.Detail, string.Join(' ', history.Result.Warnings)));
        Assert.Equal("the cause\n", await store.Logs.ReadAsync(history.Logged!));
    }

    [Fact]
    public async Task A_hosts_machines_are_found_by_whatever_it_states()
    {
        const string Uuid = "4c4c4544-0042-3510-8053-b4c04f4e4d32";
        var folder = FleetReader.Parse("/fleet", TestFleet.Profiles, $"name,mac,serial,uuid\na,{Mac}\nb,,ab12\nc,,,{Uuid}").Folder!;
        MachineIdentity[] machines = [Machine, new(TestFleet.MacOf(2), "Ab12", null), new(TestFleet.MacOf(3), null, Uuid)];
        await using var store = await OpenAsync();
        await Task.WhenAll(machines.Select(machine => store.Machines.SeeAsync(machine, named: true)));

        var found = await Task.WhenAll(folder.Hosts.Select(host => store.Machines.OfAsync(folder, host)));

        Assert.Equal(machines, found.Select(matching => matching.Machine?.Identity));
    }

    [Fact]
    public async Task A_machine_is_discovered_once_and_again_when_its_card_moves_to_another()
    {
        await using var store = await OpenAsync();
        var machine = new MachineIdentity(Mac, "S1", null);
        await store.Machines.SeeAsync(machine, named: false);
        var token = await store.Machines.BeginDiscoveryAsync(machine);
        Assert.Equal(machine, await store.Machines.FindAsync(token!));
        Assert.Null(await store.Machines.BeginDiscoveryAsync(machine));

        await store.Machines.StoreAsync(machine, new Inventory([new Disk("sda", ByteSize.GiB(8))]), new([Mac]));
        clock.Now += TimeSpan.FromDays(1);
        await store.Machines.SeeAsync(machine, named: false);
        Assert.Null(await store.Machines.BeginDiscoveryAsync(machine));
        Assert.Contains("sda", await store.Machines.InventoryAsync(Mac));

        await store.Machines.SeeAsync(machine with { Serial = "S2" }, named: false);
        Assert.Null(await store.Machines.InventoryAsync(Mac));
    }
}
