namespace Kickstart.Fleet.Tests;

public sealed class RedfishTests
{
    [Theory]
    [InlineData("On", "ForceRestart")]
    [InlineData("Off", "On")]
    public async Task An_armed_host_is_set_to_boot_from_the_network_once_and_then_started(string power, string reset)
    {
        await using var controller = await new MockController { Power = power }.StartAsync();
        await using var fleet = await ArmAsync(new(), controller);

        await AdvanceAsync(fleet);
        await AdvanceAsync(fleet);

        Assert.Equal(["boot Once Pxe UEFI", $"reset {reset}"], controller.Done);
        Assert.Equal("web1=restarting", await fleet.StatesAsync());
    }

    [Theory]
    [InlineData("wrong-marker", true, "401: check redfish-user and its password")]
    [InlineData("s3cret", false, "has a certificate that we do not trust")]
    public async Task A_controller_that_cannot_be_used_fails_the_host_with_the_reason(string password, bool pinned, string reason)
    {
        await using var controller = await new MockController().StartAsync();
        await using var fleet = await ArmAsync(new(), controller);
        fleet.Folder.Write("bmc.password", password);
        Edit(fleet, controller.Fingerprint, pinned ? controller.Fingerprint : "");

        await AdvanceAsync(fleet);

        var host = await fleet.HostAsync(1);
        Assert.Empty(controller.Done);
        Assert.Equal("failed", (string?)host["state"]);
        Assert.Contains(reason, (string?)host["detail"]);
        Assert.DoesNotContain(password, host.ToJsonString());
    }

    [Fact]
    public async Task A_controller_whose_address_changed_after_the_review_is_left_alone()
    {
        await using var controller = await new MockController().StartAsync();
        await using var fleet = await ArmAsync(new(), controller);
        Edit(fleet, controller.Url, $"{controller.Url}/redfish/v1/Systems/other");

        await AdvanceAsync(fleet);

        Assert.Equal(0, controller.Requests);
        Assert.Contains("so it was not restarted", (string?)(await fleet.HostAsync(1))["detail"]);
    }

    [Theory]
    [InlineData(1, "cancel", "web1=cancelled web2=armed")]
    [InlineData(3, "cancel", "web1=cancelled web2=armed")]
    [InlineData(4, "cancel", "web1=cancelled web2=armed")]
    [InlineData(4, "pending", "web1=cancelled web2=armed")]
    [InlineData(4, "arm again", "web1=armed web2=armed")]
    [InlineData(2, "stop", "web1=cancelled web2=failed")]
    [InlineData(4, "stop", "web1=cancelled web2=failed")]
    [InlineData(4, "boot", "web1=booting web2=armed")]
    public async Task No_request_follows_once_a_host_is_no_longer_to_be_restarted(int during, string happening, string states)
    {
        await using var controller = await new MockController().StartAsync();
        await using var fleet = await ArmAsync(new(), controller, null);
        controller.BeforeAnswer = request => request == during ? HappenAsync() : Task.CompletedTask;

        await AdvanceAsync(fleet);

        Assert.Equal((during, states), (controller.Requests, await fleet.StatesAsync()));
        Assert.False(controller.Reset.Task.IsCompleted);

        async Task HappenAsync()
        {
            switch (happening)
            {
                case "stop":
                    await fleet.ReportAsync(await fleet.BeginAsync(2), """{"event":"result","exitCode":3}""");
                    break;
                case "boot":
                    await fleet.BootAsync(1);
                    break;
                case "pending":
                    fleet.Store.Pending.Add(new Cancellation(["web1"], [], all: false));
                    break;
                default:
                    await fleet.ApiAsync("cancel", """{"hosts":["web1"]}""");
                    await (happening == "arm again" ? fleet.ArmAsync(1) : Task.CompletedTask);
                    break;
            }
        }
    }

    [Fact]
    public async Task The_state_is_checked_again_after_a_handshake()
    {
        await using var controller = await new MockController().StartAsync();
        var checks = 0;
        await using var redfish = controller.Connect(new ControllerRules(CancellationToken.None)
        {
            BeforeRequest = () => Interlocked.Increment(ref checks) == 1 ? Task.CompletedTask : throw new FleetException("cancelled"),
        });

        Assert.Equal("cancelled", (await Assert.ThrowsAsync<FleetException>(() => redfish.BootOnceAsync(Firmware.Uefi, null))).Message);
        Assert.Equal(0, controller.Requests);
    }

    [Fact]
    public async Task A_controller_that_does_not_answer_delays_no_other()
    {
        var answer = new TaskCompletionSource();
        await using var slow = await new MockController { BeforeAnswer = _ => answer.Task }.StartAsync();
        await using var second = await new MockController().StartAsync();
        await using var third = await new MockController().StartAsync();
        await using var fleet = await ArmAsync(new(Parallel: 2), slow, second, third);
        using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        var dispatcher = new Dispatcher(fleet.Watched, fleet.Store, _ => { }) { Interval = TimeSpan.FromMilliseconds(20) };
        var running = dispatcher.RunAsync(stop.Token);

        await second.Reset.Task.WaitAsync(stop.Token);
        await fleet.ReportAsync(await fleet.BeginAsync(2), """{"event":"result","exitCode":0}""");
        await third.Reset.Task.WaitAsync(stop.Token);

        Assert.Equal("web1=restarting web2=done web3=restarting", await fleet.StatesAsync());
        Assert.Empty(slow.Done);
        await stop.CancelAsync();
        answer.SetResult();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => running);
    }

    [Fact]
    public async Task A_password_file_that_goes_missing_does_not_fail_the_rollout()
    {
        await using var controller = await new MockController().StartAsync();
        await using var fleet = await ArmAsync(new(), controller);
        File.Delete(fleet.Folder.PathTo("bmc.password"));

        await AdvanceAsync(fleet);

        Assert.Equal("web1=restarting", await fleet.StatesAsync());
        Assert.True(controller.Reset.Task.IsCompleted);
    }

    [Fact]
    public async Task A_restart_whose_server_died_is_taken_over_and_one_that_was_carried_out_is_not()
    {
        await using var controller = await new MockController().StartAsync();
        await using var fleet = await ArmAsync(new(), controller);
        Assert.Single(await fleet.Store.Rollouts.AdvanceAsync());
        await AdvanceAsync(fleet);
        Assert.Empty(controller.Done);

        for (var round = 0; round < 2; round++)
        {
            fleet.Clock.Ahead += Restarts.Lease;
            await AdvanceAsync(fleet);
        }

        Assert.Equal(["boot Once Pxe UEFI", "reset ForceRestart"], controller.Done);
    }

    [Fact]
    public async Task The_power_command_switches_each_host_that_it_can_and_spares_one_that_is_installing()
    {
        await using var first = await new MockController().StartAsync();
        await using var second = await new MockController().StartAsync();
        await using var fleet = await ArmAsync(new(), first, second, null);
        await fleet.BeginAsync(2);

        Assert.Contains("no host was switched", (await fleet.RunAsync("power", "off", "--all")).Output);
        Assert.Empty(first.Done);
        var (exitCode, output) = await fleet.RunAsync("power", "off", "--all", "--yes");

        Assert.Equal((1, "Off", "On"), (exitCode, first.Power, second.Power));
        Assert.Matches("^web1: off\nerror: web2: it is installing; .*--force web2.*\nerror: web3: it has no controller", output);
        Assert.Equal((0, "web1: off\nweb2: on\n"), await fleet.RunAsync("power", "status", "web1", "web2"));
        Assert.Equal("on", (string?)(await fleet.ApiAsync("power", """{"action":"on","hosts":["web1"]}"""))["hosts"]![0]!["power"]);
        Assert.Equal((0, "web1: restarting\n"), await fleet.RunAsync("power", "cycle", "web1"));
        Assert.Equal(["reset ForceOff", "reset On", "reset ForceRestart"], first.Done);
    }

    [Fact]
    public async Task A_host_is_booted_into_discovery_unless_that_would_install_it()
    {
        await using var controller = await new MockController().StartAsync();
        await using var fleet = await ArmAsync(new(), controller);
        Assert.Contains("a network boot would install it", (await fleet.RunAsync("power", "cycle", "--discover", "web1")).Output);
        await fleet.ApiAsync("cancel", """{"all":true}""");

        Assert.Equal(0, (await fleet.RunAsync("power", "cycle", "--discover", "web1")).ExitCode);

        Assert.Equal(["boot Once Pxe UEFI", "reset ForceRestart"], controller.Done);
        Assert.Contains("ks.discover", await fleet.BootAsync(1));
    }

    private static void Edit(TestFleet fleet, string before, string after) =>
        fleet.Folder.Write("fleet.yaml", File.ReadAllText(fleet.Folder.PathTo("fleet.yaml")).Replace(before, after));

    private static async Task AdvanceAsync(TestFleet fleet) =>
        await Task.WhenAll(await new Dispatcher(fleet.Watched, fleet.Store, _ => { }).AdvanceAsync(default));

    /// <summary>Arms web1 and on, each with its controller or with none.</summary>
    private static async Task<TestFleet> ArmAsync(RolloutLimits limits, params MockController?[] controllers)
    {
        var hosts = controllers.Select((controller, index) => $"""
              web{index + 1}:
                mac: "{TestFleet.MacOf(index + 1)}"
                redfish: {controller?.Url}
                redfish-fingerprint: {controller?.Fingerprint}

            """);
        var fleet = await TestFleet.StartAsync(
            hosts: $"redfish-user: admin\nredfish-password-file: bmc.password\nhosts:\n{string.Concat(hosts)}");
        int[] numbers = [.. Enumerable.Range(1, controllers.Length)];
        await Task.WhenAll(numbers.Select(host => fleet.DiscoverAsync(host)));
        await fleet.ArmAsync(limits, numbers);
        return fleet;
    }
}
