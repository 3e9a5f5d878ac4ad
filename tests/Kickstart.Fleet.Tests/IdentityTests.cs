namespace Kickstart.Fleet.Tests;

public sealed class IdentityTests
{
    private const string Uuid = "4c4c4544-0042-3510-8053-b4c04f4e4d32";
    private const string BySerial = "name,serial\nweb1,SN77\n", Serial = "&serial=SN77";
    private const string Done = """{"event":"result","exitCode":0}""";

    [Theory]
    [InlineData("serial", "To be filled by O.E.M.")]
    [InlineData("serial", "To Be Filled By OEM")]
    [InlineData("serial", "Default string")]
    [InlineData("serial", "System Serial Number")]
    [InlineData("serial", "Chassis Serial Number")]
    [InlineData("serial", "Not Specified")]
    [InlineData("serial", "N/A")]
    [InlineData("serial", "none")]
    [InlineData("serial", "0")]
    [InlineData("serial", "0123456789")]
    [InlineData("serial", "SYS-1234567890")]
    [InlineData("serial", "xxxxxxxx")]
    [InlineData("serial", "........")]
    [InlineData("uuid", "03000200-0400-0500-0006-000700080009")]
    [InlineData("uuid", "00020003-0004-0005-0006-000700080009")]
    [InlineData("uuid", "12345678-1234-5678-90AB-CDDEEFAABBCC")]
    [InlineData("uuid", "FEFEFEFE-FEFE-FEFE-FEFE-FEFEFEFEFEFE")]
    [InlineData("uuid", "00000000-0000-0000-0000-000000000000")]
    [InlineData("uuid", "Not Settable")]
    public void A_placeholder_identifies_nothing(string key, string text)
    {
        var machine = MachineIdentity.From(TestFleet.MacOf(1), key == "serial" ? text : null, key == "uuid" ? text : null)!;
        var alone = FleetReader.Parse("/fleet", TestFleet.Profiles, $"name,{key}\na,{text}");
        var withMacs = FleetReader.Parse("/fleet", TestFleet.Profiles,
            $"name,{key},mac\na,{text},{TestFleet.MacOf(1)}\nb,{text},{TestFleet.MacOf(2)}");

        Assert.Single(machine.Keys);
        Assert.Contains($"'{text}' is a placeholder", Assert.Single(alone.Findings.Errors()).Message);
        Assert.Equal(("KS1110", "a"), (Assert.Single(withMacs.Findings).Code, withMacs.Folder!.Find(machine)?.Name));
    }

    [Theory]
    [InlineData("CZ2012345X")]
    [InlineData("0123")]
    [InlineData("1111")]
    [InlineData("NA10442")]
    [InlineData("VMware-56 4d 2a 8f")]
    public void An_ordinary_serial_is_no_placeholder(string text) => Assert.False(Placeholders.IsSerial(text));

    [Fact]
    public async Task Check_tells_of_placeholders_and_of_rows_that_are_commented_out()
    {
        await using var fleet = await TestFleet.WithCsvAsync($"name,mac,serial\nweb1,{TestFleet.MacOf(1)},Default string\n#web2,,SN2\n");

        var (exitCode, output) = await fleet.RunAsync("check");

        Assert.Equal(0, exitCode);
        Assert.Contains("hosts.csv:2:3: warning KS1110: the serial 'Default string' is a placeholder", output);
        Assert.Contains("1 row is commented out with '#' (line 3)", output);
    }

    [Theory]
    [InlineData("")]
    [InlineData("&uuid=" + Uuid)]
    public async Task Two_machines_that_match_one_host_are_a_conflict_until_one_is_forgotten(string both)
    {
        await using var fleet = await TestFleet.WithCsvAsync(BySerial);
        await fleet.DiscoverAsync(1, query: Serial + both);
        await fleet.DiscoverAsync(2, query: Serial + both);

        var reason = (string?)(await fleet.ApiAsync("plan", """{"all":true}"""))["failing"]![0]!["reasons"]![0];
        Assert.Matches($"KS1111.*({TestFleet.MacOf(1)}.*{TestFleet.MacOf(2)}|{TestFleet.MacOf(2)}.*{TestFleet.MacOf(1)})", reason);
        Assert.Equal("web1=conflict", await fleet.StatesAsync());

        await fleet.Store.Machines.ForgetAsync(TestFleet.MacOf(2));
        Assert.Equal("web1=ready", await fleet.StatesAsync());
    }

    [Fact]
    public async Task A_machine_that_matches_two_hosts_is_a_conflict_of_both()
    {
        await using var fleet = await TestFleet.WithCsvAsync($"name,serial,mac\nweb1,SN77\nweb2,,{TestFleet.MacOf(1)}");
        await fleet.DiscoverAsync(1, query: Serial);
        Assert.Equal("web1=conflict web2=conflict", await fleet.StatesAsync());
    }

    [Fact]
    public async Task One_machine_that_boots_from_two_cards_is_no_conflict()
    {
        await using var fleet = await TestFleet.WithCsvAsync(BySerial);
        await fleet.DiscoverAsync(1, query: Serial, cards: [1, 2]);
        await fleet.ArmAsync(1);

        await fleet.ReportAsync(await fleet.BeginAsync(2, Serial), Done);

        Assert.Equal("web1=done", await fleet.StatesAsync());
    }

    [Theory]
    [InlineData(BySerial, 2, Serial, "more than one machine matches it")]
    [InlineData("name,mac\nweb1,52:54:00:00:00:01", 1, "&serial=SN78", "it was armed for 52:54:00:00:00:01 (serial SN77), but")]
    [InlineData("name,mac\nweb1,52:54:00:00:00:01", 1, "&serial=Default%20string", "but 52:54:00:00:00:01 booted in its place")]
    public async Task A_machine_that_was_not_reviewed_is_not_given_the_install(string csv, int card, string query, string reason)
    {
        await using var fleet = await TestFleet.WithCsvAsync(csv);
        await fleet.DiscoverAsync(1, query: Serial);
        await fleet.ArmAsync(1);

        Assert.DoesNotContain("ksfile=", await fleet.BootAsync(card, query));

        var install = (await fleet.Store.Installs.HistoryAsync("web1")).Latest!;
        Assert.Equal(InstallState.Cancelled, install.State);
        Assert.Contains(reason, install.Detail);
    }

    [Fact]
    public async Task Another_machines_boot_does_not_end_a_running_install()
    {
        await using var fleet = await TestFleet.WithCsvAsync(BySerial);
        await fleet.DiscoverAsync(1, query: Serial);
        await fleet.ArmAsync(1);
        await fleet.BeginAsync(1, Serial);

        Assert.DoesNotContain("ksfile=", await fleet.BootAsync(2, Serial));
        Assert.Equal("web1=installing", await fleet.StatesAsync());
    }

    [Fact]
    public async Task The_review_names_each_machine()
    {
        await using var fleet = await TestFleet.StartAsync();
        await fleet.DiscoverAsync(1, query: $"{Serial}&uuid={Uuid}");
        await fleet.DiscoverAsync(2);

        var review = await Review.OfAsync(fleet.Current, fleet.Current.Hosts, fleet.Store.Machines);

        Assert.Contains($"web1 is {TestFleet.MacOf(1)} (serial SN77, UUID {Uuid}), with its disks as of 2", review.Render());
        Assert.Contains($"web2 is {TestFleet.MacOf(2)}, with its disks as of 2", review.Render());
        Assert.Equal("SN77", (string?)(await fleet.ApiAsync("plan", """{"all":true}"""))["groups"]![0]!["machines"]![0]!["serial"]);
    }

    [Theory]
    [InlineData(2, "SN78")]
    [InlineData(1, "SN78")]
    [InlineData(1, "Default%20string")]
    public async Task A_replacement_machine_does_not_inherit_the_result_or_the_log_of_its_name(int card, string serial)
    {
        await using var fleet = await TestFleet.WithCsvAsync($"name,mac\nweb1,{TestFleet.MacOf(1)}");
        await fleet.DiscoverAsync(1, query: Serial);
        await fleet.ArmAsync(1);
        var token = await fleet.BeginAsync(1, Serial);
        await fleet.ReportAsync(token, """{"event":"log","text":"the old machine"}""");
        await fleet.ReportAsync(token, Done);

        fleet.Folder.Write("hosts.csv", $"name,mac\nweb1,{TestFleet.MacOf(card)}\n");
        Assert.Equal(card == 1 ? "web1=done" : "web1=undiscovered", await fleet.StatesAsync());
        await fleet.DiscoverAsync(card, query: $"&serial={serial}");

        var host = await fleet.HostAsync(1);
        Assert.Equal(("ready", null, ""), ((string?)host["state"], host["lastResult"], await fleet.ReadAsync("hosts/web1/log")));
        Assert.Contains("another machine", (string?)host["detail"]);
    }
}
