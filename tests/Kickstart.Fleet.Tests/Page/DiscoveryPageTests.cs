namespace Kickstart.Fleet.Tests.Page;

[Collection(nameof(Chromium))]
public sealed class DiscoveryPageTests(Chromium browser)
{
    [Fact]
    public async Task An_empty_fleet_leads_to_a_machine_that_is_discovered_previewed_and_named()
    {
        await using var fleet = await TestFleet.StartAsync(hosts: "");
        fleet.Folder.Write("fleet.yaml", TestFleet.Profiles.Replace("discovery: web", ""));
        await using var tab = await browser.OpenAsync(fleet);
        await tab.SeeAsync("No hosts yet", "Discovery is off", "discovery: web", $"{fleet.Server.BootUrl}boot.ipxe");
        await tab.CaptureAsync("empty");

        fleet.Folder.Write("fleet.yaml", TestFleet.Profiles);
        fleet.Folder.Write("web.ks", TestFleet.Kickstart + "timezone {{ zone }}\n");
        await SampleRack.DiscoverAsync(fleet, 9);
        await tab.SeeAsync("Discovery is on");
        await tab.ClickAsync("See 1 discovered machine");
        await tab.ClickAsync(TestFleet.MacOf(9));
        await tab.SeeAsync("Acme", "RS-220", "SN4709", "64 GiB", "UEFI", "52:54:00:00:01:09", "sda 447 GiB · sata SSD", "ext4 \"data\"");

        await tab.ClickAsync("Preview");
        await tab.SeeAsync("It would fail", "zone");
        await tab.TypeAsync("[name=name]", "db 1");
        await tab.ClickAsync("Add to hosts.csv");
        await tab.SeeAsync("'db 1' cannot be a name");
        await tab.TypeAsync("[name=name]", "db1");
        await tab.TypeAsync("[name=tags]", "db, rack1");
        await tab.TypeAsync("[name=variables]", "zone=Europe/Oslo");
        await tab.ClickAsync("Preview");
        Assert.Contains("serial D000009", await tab.PictureAsync("will be destroyed"));
        await tab.CaptureAsync("machine");
        Assert.False(File.Exists(fleet.Folder.PathTo("hosts.csv")));

        await tab.ClickAsync("Add to hosts.csv");

        await tab.SeeAsync("Review a reprovision", "ready");
        Assert.Equal($"name,mac,profile,tags,zone\ndb1,{TestFleet.MacOf(9)},web,db rack1,Europe/Oslo\n",
            File.ReadAllText(fleet.Folder.PathTo("hosts.csv")));
    }

    [Fact]
    public async Task A_failed_discovery_says_why_and_can_be_tried_again()
    {
        await using var fleet = await TestFleet.StartAsync(hosts: "");
        await fleet.ReportAsync(TestFleet.TokenIn(await fleet.BootAsync(9)),
            """{"event":"result","exitCode":1,"diagnostics":[{"severity":"error","message":"sda does not answer"}]}""");
        await using var tab = await browser.OpenAsync(fleet, "machines");
        await tab.SeeAsync("discovery failed", "does not answer");

        await tab.ClickAsync(TestFleet.MacOf(9));
        await tab.ClickAsync("Forget…");
        await tab.ClickAsync("Forget it");

        await tab.SeeAsync("To add a machine");
        Assert.Contains("ks.discover", await fleet.BootAsync(9));
    }
}
