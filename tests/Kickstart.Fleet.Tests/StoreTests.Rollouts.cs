namespace Kickstart.Fleet.Tests;

/// <summary>Canaries, forced cancellations, lost answers and tokens.</summary>
public abstract partial class StoreTests
{
    [Fact]
    public async Task The_rest_of_a_rollout_is_held_until_each_canary_has_booted()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(Canary: 2), "a", "b", "c", "d");
        Install[] canaries = [(await GrantAsync(store, "a")).Install, (await GrantAsync(store, "b")).Install];
        foreach (var canary in canaries)
        {
            Assert.IsType<Claim.Wait>(await ClaimAsync(store, "c"));
            await store.Rollouts.EndAsync(canary, new(InstallState.Done, ""));
            Assert.IsType<Claim.Wait>(await ClaimAsync(store, "c"));
            Assert.True(await store.Rollouts.BootedAsync(canary));
        }

        await store.Rollouts.EndAsync((await GrantAsync(store, "c")).Install, new(InstallState.Done, ""));
        clock.Now += TimeSpan.FromHours(1);

        Assert.Equal("a=done b=done c=done d=armed", await StatesAsync(store));
    }

    [Fact]
    public async Task A_canary_that_does_not_boot_in_time_stops_its_rollout_whatever_the_limit_of_failures()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(MaxFailures: 9, Canary: 1, BootMinutes: 5), "a", "b");
        var canary = (await GrantAsync(store, "a")).Install;
        await store.Rollouts.EndAsync(canary, new(InstallState.Done, ""));
        clock.Now += TimeSpan.FromMinutes(4);
        Assert.Equal("a=done b=armed", await StatesAsync(store));

        clock.Now += TimeSpan.FromMinutes(1);

        Assert.Equal("a=failed b=cancelled", await StatesAsync(store));
        Assert.Equal("it stopped because its canary a did not boot", Assert.Single(await store.Installs.RolloutsAsync(1, 1)).Stopped);
        await store.Rollouts.BootedAsync(canary);
        Assert.Equal("a=failed b=cancelled", await StatesAsync(store));
    }

    [Theory]
    [InlineData("failed", "a=failed b=cancelled c=cancelled")]
    [InlineData("unconfirmed", "a=unconfirmed b=cancelled c=cancelled")]
    [InlineData("dry-run", "a=dry-run b=cancelled c=cancelled")]
    [InlineData("cancelled", "a=cancelled b=booting c=armed")]
    public async Task A_canary_that_cannot_boot_stops_its_rollout_and_a_cancelled_one_is_replaced(string end, string states)
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(MaxFailures: 9, Canary: 1), "a", "b", "c");

        await store.Rollouts.EndAsync((await GrantAsync(store, "a")).Install, new(InstallStates.Parse(end), ""));
        await ClaimAsync(store, "b");
        await ClaimAsync(store, "c");

        Assert.Equal(states, await StatesAsync(store));
    }

    [Fact]
    public async Task Controllers_restart_only_the_canaries_until_those_have_booted()
    {
        await using var store = await OpenAsync();
        await store.Rollouts.ArmAsync([.. "abc".Select(name => new Arming($"{name}", "plan", "digest", "<svg/>", HasController: true))],
            new(Canary: 1));
        var canary = Assert.Single(await store.Rollouts.AdvanceAsync());
        await store.Rollouts.EndAsync((await GrantAsync(store, canary.Host)).Install, new(InstallState.Done, ""));
        Assert.Empty(await store.Rollouts.AdvanceAsync());

        await store.Rollouts.BootedAsync(canary);

        Assert.Equal([false, false], (await store.Rollouts.AdvanceAsync()).Select(install => install.IsCanary));
    }

    [Fact]
    public async Task Force_frees_a_host_that_is_installing()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(), "hung");
        await store.Rollouts.BeginAsync((await GrantAsync(store, "hung")).Install);
        Assert.Contains("cancel --force hung", (await Assert.ThrowsAsync<FleetException>(() => ArmAsync(store, new(), "hung"))).Message);

        await store.Rollouts.CancelAsync(new Cancellation(["hung"], [], all: false) { Force = true });

        Assert.Equal("hung=failed", await StatesAsync(store));
        Assert.Equal(2, await ArmAsync(store, new(), "hung"));
    }

    [Fact]
    public async Task A_boot_that_asks_again_gets_a_new_token_until_it_has_used_one_and_another_boot_gets_none()
    {
        await using var store = await OpenAsync();
        await ArmAsync(store, new(MaxFailures: 9), "a", "b");
        var lost = Assert.IsType<Claim.Granted>(await ClaimAsync(store, "a", "first"));
        var heard = Assert.IsType<Claim.Granted>(await ClaimAsync(store, "a", "first"));
        Assert.Null(await store.Installs.FindAsync(lost.Token));

        await store.Rollouts.BeginAsync(heard.Install);
        await ClaimAsync(store, "b", "first");

        Assert.IsType<Claim.NotArmed>(await ClaimAsync(store, "a", "first"));
        Assert.IsType<Claim.NotArmed>(await ClaimAsync(store, "b", "second"));
    }

    [Fact]
    public async Task A_token_is_known_on_every_server_until_it_is_revoked()
    {
        await using var first = await OpenAsync();
        await using var second = await OpenAsync();
        var token = await first.Tokens.CreateAsync("ada", Role.Operator);
        Assert.Equal(new Caller("ada", Role.Operator, clock.Now), await second.Tokens.FindAsync(token));
        await Assert.ThrowsAsync<FleetException>(() => second.Tokens.CreateAsync("Ada", Role.Viewer));

        await first.Tokens.RevokeAsync("ada");

        Assert.Null(await second.Tokens.FindAsync(token));
    }

    [Fact]
    public async Task Inventories_are_read_in_bulk_and_each_new_one_changes_the_revision()
    {
        await using var store = await OpenAsync();
        await store.Machines.SeeAsync(Machine, named: true);
        var before = await store.Machines.RevisionAsync();

        await store.Machines.StoreAsync(Machine, new Inventory([new Disk("sda", ByteSize.GiB(8))]), new([Mac], "Acme", "R1"));

        Assert.NotEqual(before, await store.Machines.RevisionAsync());
        Assert.Contains("sda",
            Assert.Single(await store.Machines.InventoriesAsync(Enumerable.Range(0, 250).Select(TestFleet.MacOf))).Value);
    }
}
