using System.Xml.Linq;
using static Kickstart.Fleet.Tests.Page.SampleRack;

namespace Kickstart.Fleet.Tests.Page;

[Collection(nameof(Chromium))]
public sealed class HostPageTests(Chromium browser)
{
    private const string Markup = "<img src=x onerror=alert(1)>";

    [Fact]
    public async Task A_host_shows_its_progress_its_live_log_its_warnings_and_who_armed_each_install()
    {
        await using var fleet = await StartAsync(count: 1);
        await fleet.RunAsync("reprovision", "web1", "--yes");
        await ReportAsync(fleet, await BeginAsync(fleet, 1), Failure);
        await fleet.ArmAsync(1);
        var script = await BeginAsync(fleet, 1);
        await ReportAsync(fleet, script, """{"event":"progress","step":3,"steps":24,"summary":"Partition sda"}""");
        await using var tab = await browser.OpenAsync(fleet, "hosts/web1");
        await tab.SeeAsync("Step 3 of 24: Partition sda", "==> 3/24", "64 GiB", "sda2 446 GiB", "by admin", "(command line)",
            "mkfs.ext4 failed");
        Assert.Contains("serial D000001", await tab.PictureAsync("The plan that it is armed for"));

        await ReportAsync(fleet, script, """{"event":"log","text":"The operation has completed successfully."}""");
        await tab.SeeAsync("successfully");
        Assert.Equal("==> 3/24 Partition sda\nThe operation has completed successfully.\n", await tab.TextAsync(".log"));
        await tab.CaptureAsync("host");
        await ReportAsync(fleet, script,
            """{"event":"result","exitCode":0,"diagnostics":[{"severity":"warning","code":"KS0626","message":"%post exited with 1"}]}""");
        await fleet.ReportFirstBootAsync(script);

        await tab.Page.ReloadAsync();
        await tab.SeeAsync("booted", "KS0626 %post exited with 1", "What a reprovision would do now", "successfully");
    }

    [Fact]
    public async Task What_a_machine_sent_stays_text()
    {
        await using var fleet = await StartAsync(count: 0);
        await DiscoverAsync(fleet, 1, model: Markup, label: "old <b>");
        await using var tab = await browser.OpenAsync(fleet, "machines");
        await tab.SeeAsync($"Acme {Markup}");
        fleet.Folder.Write("hosts.csv", $"name,mac\nweb1,{TestFleet.MacOf(1)}\n");
        await fleet.ArmAsync(1);
        var script = await BeginAsync(fleet, 1);
        await ReportAsync(fleet, script, $$"""{"event":"log","text":"logged {{Markup}}"}""");
        await ReportAsync(fleet, script, $$"""{"event":"progress","step":1,"steps":2,"summary":"{{Markup}}"}""");

        await tab.GoAsync("hosts/web1");

        await tab.SeeAsync($"logged {Markup}", $"Step 1 of 2: {Markup}", "\"old <b>\"");
        Assert.Contains("\"old <b>\"", XElement.Parse(await tab.PictureAsync("armed for")).Value);
        Assert.Null(await tab.Page.QuerySelectorAsync("img[src=x]"));
    }

    [Fact]
    public async Task The_picture_follows_an_edit_says_when_it_is_not_the_armed_plan_and_goes_while_the_edit_is_not_in_effect()
    {
        await using var fleet = await StartAsync(count: 1);
        fleet.Folder.Write("web.ks", "mount /dev/sda1 /boot/efi\nmount /dev/sda2 /\nliveimg --url={{ image }}\n");
        await fleet.ArmAsync(1);
        await using var tab = await browser.OpenAsync(fleet, "hosts/web1");
        Assert.DoesNotContain("Destroys", await tab.PictureAsync("The plan that it is armed for"));

        fleet.Folder.Write("web.ks", TestFleet.Kickstart);
        Assert.Matches("Destroys[^<]*sda2[^<]*data", await tab.PictureAsync("changed after it was armed"));

        fleet.Folder.Write("web.ks", TestFleet.Kickstart + "%include mistyped.ks\n");
        await tab.SeeAsync("No plan is shown");
        Assert.Null(await tab.Page.QuerySelectorAsync(".picture"));
    }

    [Fact]
    public async Task A_slow_answer_is_told_and_never_shown_under_another_hosts_name()
    {
        await using var fleet = await StartAsync(count: 2);
        await fleet.ArmAsync(1, 2);
        await ReportAsync(fleet, await BeginAsync(fleet, 1), """{"event":"log","text":"the log of web1"}""");
        await using var tab = await browser.OpenAsync(fleet, "hosts/web1");
        await tab.SeeAsync("the log of web1");
        await tab.HoldAsync("hosts/web1");
        await tab.SeeAsync("The server is slow to answer. What you see is from");

        await tab.GoAsync("hosts/web2");
        await tab.SeeAsync("SN4702", "It has sent no log");
        await tab.ReleaseAsync();

        Assert.Contains("serial D000002", await tab.PictureAsync("armed for"));
        Assert.DoesNotContain("web1", await tab.TextAsync());
        await tab.SeeNoAsync("slow to answer");
    }

    [Fact]
    public async Task A_host_is_switched_through_its_controller()
    {
        await using var controller = await new MockController().StartAsync();
        await using var fleet = await TestFleet.WithCsvAsync($"""
            name,mac,redfish,redfish-user,redfish-password-file,redfish-fingerprint
            web1,{TestFleet.MacOf(1)},{controller.Url},admin,bmc.password,{controller.Fingerprint}
            """);
        await using var tab = await browser.OpenAsync(fleet, "hosts/web1");
        await tab.ClickAsync("Check");
        await tab.SeeAsync("It is on.");

        await tab.ClickAsync("Turn off…");
        Assert.Empty(controller.Done);
        await tab.ClickAsync("Cut the power");

        await tab.SeeAsync("It is off.");
        Assert.Equal(["reset ForceOff"], controller.Done);
    }
}
