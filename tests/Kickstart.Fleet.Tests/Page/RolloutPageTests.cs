using static Kickstart.Fleet.Tests.Page.SampleRack;

namespace Kickstart.Fleet.Tests.Page;

[Collection(nameof(Chromium))]
public sealed class RolloutPageTests(Chromium browser)
{
    private const string Confirmation = "[name=confirmation]", CannotArm = "() => document.querySelector('[type=submit]').disabled";

    [Fact]
    public async Task A_rack_is_selected_by_its_tag_reviewed_armed_watched_and_cancelled()
    {
        await using var fleet = await StartAsync(count: 8);
        await RediscoverAsync(fleet, 5, gibibytes: 894);
        await RediscoverAsync(fleet, 6, gibibytes: 4);
        await using var tab = await browser.OpenAsync(fleet, token: (await fleet.Store.Tokens.CreateAsync("ada", Role.Operator)).Reveal());
        await (await tab.Page.WaitForSelectorAsync("[aria-label=Tag]")).SelectAsync("rack1");
        await tab.ClickAsync("Select all 6");
        await tab.ClickAsync("Review");

        await tab.SeeAsync("Data will be destroyed on 5 hosts", "1 host would fail", "4 hosts with one layout", "ext4 \"data\"");
        Assert.Matches(@"(?s)^Data will be destroyed.*\|1 host would fail\s+web6\s.*\|4 hosts.*web4\s.*\|1 host, ",
            await tab.TextAsync(".verdict, .card"));
        Assert.Null(await tab.Page.QuerySelectorAsync(Confirmation));
        await tab.CaptureAsync("review-failing");
        await tab.ClickAsync("Review only the other 5 hosts");
        await tab.TypeAsync("[name=parallel]", "2");
        await tab.TypeAsync("[name=canary]", "1");
        await tab.TypeAsync(Confirmation, "yes\n");
        Assert.True(await tab.Page.EvaluateFunctionAsync<bool>(CannotArm));
        await tab.TypeAsync(Confirmation, "reinstall 5 hosts");
        await tab.CaptureAsync("review");
        await tab.ClickAsync("Arm 5 hosts");

        await tab.SeeAsync("Rollout 1", "held for its canaries", "5 armed, not booted", "Not known until", "ada");
        var canary = await BeginAsync(fleet, 1);
        await fleet.BootAsync(2, Query(2));
        await tab.SeeAsync("1 installing", "1 waiting in line", "3 armed, not booted");
        fleet.Clock.Ahead += TimeSpan.FromMinutes(6);
        await FinishAsync(fleet, canary);
        await fleet.ReportFirstBootAsync(canary);
        await ReportAsync(fleet, await BeginAsync(fleet, 2),
            """{"event":"progress","step":9,"steps":24,"summary":"Unpack the OS image"}""");
        await fleet.BootAsync(3, Query(3));
        await fleet.BootAsync(4, Query(4));
        await tab.SeeAsync("1 of 1 booted", "About 12 minutes", "Step 9 of 24: Unpack the OS image", "1 waiting in line");
        await tab.CaptureAsync("rollout");

        await tab.ClickAsync("Cancel rollout…");
        await tab.ClickAsync("Disarm");
        await tab.SeeAsync("Disarmed 3 hosts: web3, web4, web5. Too late for web2");
        await tab.ClickAsync("Close");
        await tab.ClickAsync("Cancel rollout…");
        await tab.Page.ClickAsync("dialog input");
        await tab.ClickAsync("Disarm");
        await tab.SeeAsync("Gave up on web2", "Cancelled by ada");
        Assert.StartsWith("web1=booted web2=failed web3=cancelled web4=cancelled web5=cancelled web6=ready",
            await fleet.StatesAsync("phase"));
    }

    [Fact]
    public async Task A_rollout_that_its_canary_stopped_says_so()
    {
        await using var fleet = await StartAsync(count: 3);
        await fleet.ArmAsync(new RolloutLimits(Canary: 1), 1, 2, 3);
        await FinishAsync(fleet, await BeginAsync(fleet, 1));
        fleet.Clock.Ahead += TimeSpan.FromMinutes(21);
        await fleet.Store.Rollouts.ExpireAsync();

        await using var tab = await browser.OpenAsync(fleet, "rollouts");
        await tab.ClickAsync("Rollout 1");

        await tab.SeeAsync("It stopped because its canary web1 did not boot.", "first boot within 20 minutes", "2 cancelled");
        await tab.CaptureAsync("stopped");
    }

    [Fact]
    public async Task An_open_review_follows_the_files_and_takes_the_confirmation_back()
    {
        await using var fleet = await StartAsync(count: 2);
        await using var tab = await browser.OpenAsync(fleet, "review?hosts=web1");
        await tab.TypeAsync(Confirmation, "reinstall 1 host");

        fleet.Folder.Write("web.ks", "part / --onpart=sda2\npart /boot/efi --onpart=sda1 --noformat\nliveimg --url={{ image }}\n");
        await tab.SeeAsync("read it again", "1 device on sda");
        Assert.True(await tab.Page.EvaluateFunctionAsync<bool>(CannotArm));

        fleet.Folder.Write("web.ks", "clearprat --all\n");
        await tab.SeeAsync("The fleet folder has 1 mistake, so the latest edit is not in effect. web.ks:1:", "There is no review");
        Assert.Null(await tab.Page.QuerySelectorAsync(Confirmation));
        await tab.CaptureAsync("mistakes");
    }

    [Fact]
    public async Task Arming_is_refused_when_a_change_has_not_reached_the_page_yet()
    {
        await using var fleet = await StartAsync(count: 1);
        await using var tab = await browser.OpenAsync(fleet, "review?tag=rack1");
        await tab.TypeAsync(Confirmation, "reinstall 1 host");
        await tab.HoldAsync("fleet");
        await tab.UntilAsync("() => held.length > 0");
        fleet.Folder.Write("web.ks", TestFleet.Kickstart + "rootpw changed\n");

        await tab.ClickAsync("Arm 1 host");

        await tab.SeeAsync("No host was armed: the review is now", "To confirm");
        Assert.True(await tab.Page.EvaluateFunctionAsync<bool>(CannotArm));
        Assert.Equal("web1=ready", await fleet.StatesAsync());
    }

    [Fact]
    public async Task Two_tabs_share_a_sign_in_arm_a_host_once_and_sign_out_together()
    {
        await using var fleet = await StartAsync(count: 1);
        await using var first = await browser.OpenAsync(fleet, "review?hosts=web1");
        await first.TypeAsync(Confirmation, "reinstall 1 host");
        await using var second = await browser.OpenAsync(fleet, "review?hosts=web1", token: null);
        await second.TypeAsync(Confirmation, "reinstall 1 host\n");
        await second.SeeAsync("Rollout 1");

        await first.Page.BringToFrontAsync();
        await first.ClickAsync("Arm 1 host");

        await first.SeeAsync("web1 is armed already", "These are armed or installing already");
        Assert.Single((await fleet.ApiAsync("rollouts"))["rollouts"]!.AsArray());
        await first.ClickAsync("Sign out");
        await second.Page.BringToFrontAsync();
        await second.SeeAsync("Sign in");
        await second.Page.ReloadAsync();
        await second.SeeAsync("Sign in");
    }

    [Fact]
    public async Task A_host_is_armed_by_keyboard_alone()
    {
        await using var fleet = await StartAsync(count: 3);
        await using var tab = await browser.OpenAsync(fleet, token: null);
        var keys = tab.Page.Keyboard;
        async Task TabToAsync(string name)
        {
            const string HasFocus = "name => (document.activeElement.ariaLabel ?? document.activeElement.name) === name"
                + " || document.activeElement.innerText === name";
            for (var presses = 0; !await tab.Page.EvaluateFunctionAsync<bool>(HasFocus, name); presses++)
            {
                Assert.True(presses < 40, $"Tab does not reach {name}");
                await keys.PressAsync("Tab");
            }
        }

        await tab.SeeAsync("Sign in");
        await keys.TypeAsync($"{TestFleet.OperatorToken}\n");
        await tab.UntilAsync("() => document.activeElement.tagName === 'H1'");
        await keys.TypeAsync("/web2");
        await tab.SeeRowsAsync("web2");
        await TabToAsync("Select web2");
        await keys.PressAsync("Space");
        await TabToAsync("Review");
        await keys.PressAsync("Enter");
        await tab.SeeAsync("To confirm");
        await TabToAsync("confirmation");
        await keys.TypeAsync("reinstall 1 host\n");

        await tab.SeeAsync("Rollout 1");
        Assert.Equal("web1=ready web2=armed web3=ready", await fleet.StatesAsync());
    }

    private static async Task RediscoverAsync(TestFleet fleet, int host, int gibibytes)
    {
        await fleet.Store.Machines.ForgetAsync(TestFleet.MacOf(host));
        await DiscoverAsync(fleet, host, gibibytes);
    }
}
