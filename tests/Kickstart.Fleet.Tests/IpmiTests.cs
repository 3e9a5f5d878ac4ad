using CliWrap;

namespace Kickstart.Fleet.Tests;

/// <summary>The program, the real ipmitool and a simulated controller.</summary>
public sealed class IpmiTests
{
    [Fact]
    public async Task A_host_is_switched_and_its_password_is_in_no_argument()
    {
        using var controller = await IpmiSimulator.StartAsync(isOn: false);
        await using var fleet = await StartAsync(controller);

        foreach (var (action, answer) in new[] { ("status", "off"), ("on", "on"), ("on", "on"), ("status", "on"), ("off", "off") })
        {
            Assert.Equal((0, $"web1: {answer}\n"), await fleet.RunAsync("power", action, "web1"));
        }

        Assert.Equal(["power 1", "power 0"], controller.Done);
        Assert.All(controller.Arguments, line => Assert.DoesNotContain("s3cret", line));
    }

    [Theory]
    [InlineData("uefi", false, "boot pxe|power 1")]
    [InlineData("bios", true, "boot pxe|power 0|power 1")]
    public async Task The_server_boots_an_armed_host_from_the_network_through_its_own_firmware(string firmware, bool isOn, string done)
    {
        using var controller = await IpmiSimulator.StartAsync(isOn);
        await using var fleet = await StartAsync(controller);
        await fleet.ReportAsync(TestFleet.TokenIn(await fleet.BootAsync(1)),
            $$"""{"event":"inventory","inventory":{"version":1,"firmware":"{{firmware}}","disks":[{"name":"sda","size":21474836480}]} }""");
        await fleet.ArmAsync(1);
        using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(5));

        var server = fleet.Program("serve", "--listen", "127.0.0.1:0", "--operator", "127.0.0.1:0").ExecuteAsync(stop.Token).Task;
        while (!controller.Done.Contains("power 1") && await fleet.StatesAsync() != "web1=failed" && !server.IsCompleted)
        {
            await Task.Delay(100);
        }

        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => server);
        Assert.Equal((done, "web1=restarting"), (string.Join('|', controller.Done), await fleet.StatesAsync()));
        Assert.Equal(firmware == "uefi", controller.Arguments.Last(line => line.Contains("bootdev")).EndsWith("options=efiboot"));
    }

    [Theory]
    [InlineData("bmc.password", "s3cret", "mistyped", "refuses the login")]
    [InlineData("fleet.yaml", "ipmi-user: admin", "ipmi-user: nobody", "refuses the login")]
    [InlineData("bmc.password", "s3cret", "mistyped-and-much-too-long", "takes no password of over 20 bytes")]
    public async Task A_login_that_fails_says_so(string file, string before, string after, string cause)
    {
        using var controller = await IpmiSimulator.StartAsync(isOn: true);
        await using var fleet = await StartAsync(controller);
        fleet.Folder.Write(file, File.ReadAllText(fleet.Folder.PathTo(file)).Replace(before, after));

        var (exitCode, output) = await fleet.RunAsync("power", "off", "web1");

        Assert.Equal((1, 0), (exitCode, controller.Done.Length));
        Assert.Contains(cause, output);
        Assert.DoesNotContain("mistyped", output);
    }

    [Theory]
    [InlineData("", "name,mac,IPMI\nweb1,52:54:00:00:00:01,https://bmc1", null, "https://bmc1")]
    [InlineData("ipmi-user: u\nipmi-password-file: p", "name,mac,IPMI\nweb1,52:54:00:00:00:01,bmc1", "ipmi://bmc1:623/", "bmc1")]
    [InlineData("ipmi-user: u\nipmi-password-file: p", "name,mac,ipmi\nweb1,52:54:00:00:00:01,fd00::7", "ipmi://[fd00::7]:623/", "fd00::7")]
    public void A_column_of_addresses_stays_a_variable_and_is_a_controller_only_with_a_password(
        string yaml, string csv, string? address, string variable)
    {
        var host = FleetReader.Parse("/fleet", TestFleet.Profiles + yaml, csv).Folder!.Hosts.Single();
        Assert.Equal((address, variable), (host.Controller?.Address.AbsoluteUri, host.Variables["ipmi"]));
    }

    [Theory]
    [InlineData("ipmi: bmc1", "has no 'ipmi-user'")]
    [InlineData("ipmi: 'admin:hidden@bmc1'", "this is not an IPMI address")]
    [InlineData("ipmi: -E", "this is not an IPMI address")]
    [InlineData("redfish-media: a.iso", "virtual media needs a Redfish controller")]
    [InlineData("redfish: bmc1, redfish-media: a.iso", "needs its 'mac'")]
    [InlineData("installer-arguments: ks.firstboot=x", "the server sets 'ks.firstboot' itself")]
    public void A_controller_that_is_not_whole_is_a_mistake(string keys, string mistake)
    {
        var (_, findings) = FleetReader.Parse("/fleet", TestFleet.Profiles + $"hosts:\n  web1: {{ serial: A1, {keys} }}", "");
        Assert.Contains(findings.Errors(), error => error.Message.Contains(mistake) && !error.Render().Contains("hidden"));
    }

    private static Task<TestFleet> StartAsync(IpmiSimulator controller) => TestFleet.StartAsync(prepare: controller.AddTool, hosts: $$"""
        ipmi-user: admin
        ipmi-password-file: bmc.password
        hosts:
          web1: { mac: "{{TestFleet.MacOf(1)}}", ipmi: "127.0.0.1:{{controller.Port}}" }
        """);
}
