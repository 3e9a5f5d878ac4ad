using static Kickstart.Fleet.Tests.Page.SampleRack;

namespace Kickstart.Fleet.Tests.Page;

[Collection(nameof(Chromium))]
public sealed class ListPageTests(Chromium browser)
{
    private const string SearchBox = "[type=search]";

    [Fact]
    public async Task The_list_filters_by_exact_tag_and_by_search_and_a_reload_keeps_the_filter_and_the_selection()
    {
        await using var fleet = await StartAsync(count: 8);
        var longName = $"db{string.Concat(Enumerable.Repeat(".a-very-long-name", 12))}";
        File.AppendAllText(fleet.Folder.PathTo("hosts.csv"), $"{longName},{TestFleet.MacOf(9)},db\ndb2,{TestFleet.MacOf(10)},db\n");
        await DiscoverAsync(fleet, 9, model: "ST-900");
        await fleet.ArmAsync(new RolloutLimits(Parallel: 1, MaxFailures: 9), 1, 2, 3, 4, 5);
        var first = await BeginAsync(fleet, 1);
        await FinishAsync(fleet, first);
        await fleet.ReportFirstBootAsync(first);
        await ReportAsync(fleet, await BeginAsync(fleet, 2), Failure);
        await ReportAsync(fleet, await BeginAsync(fleet, 3),
            """{"event":"progress","step":9,"steps":24,"summary":"Unpack the OS image"}""");
        await fleet.BootAsync(4, Query(4));
        await using var tab = await browser.OpenAsync(fleet);
        await tab.ClickAsync("Select web7");
        await tab.SeeAsync("1 booted", "1 failed", "1 installing", "1 waiting in line", "1 armed, not booted", "1 undiscovered");
        await tab.CaptureAsync("hosts");

        foreach (var (search, found) in new[] { ("WEB8", "web8"), ("5254.0000.0103", "web3"), ("sn4705", "web5"), ("rs-220 :02", "web2") })
        {
            await tab.TypeAsync(SearchBox, search);
            await tab.SeeRowsAsync(found);
        }

        await tab.TypeAsync(SearchBox, "web");
        await tab.UntilAsync("() => location.hash.endsWith('search=web')");
        await tab.Page.SelectAsync("[aria-label=Tag]", "rack1");
        await tab.SeeRowsAsync("web1 web2 web3 web4 web5 web6");
        await tab.ClickAsync("1 failed");
        await tab.SeeRowsAsync("web2");

        await tab.Page.ReloadAsync();

        await tab.SeeRowsAsync("web2");
        await tab.SeeAsync("1 host selected web7");
        Assert.EndsWith("#/hosts?search=web&tag=rack1&phase=failed", tab.Page.Url);
    }

    [Fact]
    public async Task Ten_thousand_hosts_are_paged_and_a_host_far_down_opens_in_view()
    {
        await using var fleet = await TestFleet.WithCsvAsync(
            "name,mac,tags\n" + string.Concat(Enumerable.Range(1, 10_000).Select(host => $"web{host},525400{host:x6},rack{host / 40}\n")));
        await using var tab = await browser.OpenAsync(fleet);
        await tab.ClickAsync("Select all 10,000");
        await tab.ClickAsync("Next");
        await tab.SeeAsync("101 to 200 of 10,000", "10,000 hosts selected", "web200");
        Assert.Equal(100, (await tab.Page.QuerySelectorAllAsync("tbody tr")).Length);

        await tab.ClickAsync("web180");

        await tab.UntilAsync(
            "() => document.activeElement.innerText === 'web180' && document.activeElement.tagName === 'H1' && scrollY === 0");
    }

    [Fact]
    public async Task The_page_says_when_the_server_is_gone_and_goes_on_after_its_restart()
    {
        await using var fleet = await StartAsync(count: 2);
        await using var tab = await browser.OpenAsync(fleet);
        await tab.SeeAsync("2 ready");

        await fleet.RestartAsync(async () =>
        {
            await tab.SeeAsync("The server does not answer. What you see is from", "2 ready");
            await tab.CaptureAsync("gone");
            await fleet.RunAsync("reprovision", "web1", "--yes");
        });

        await tab.SeeAsync("1 armed");
        await tab.SeeNoAsync("does not answer");
    }

    [Fact]
    public async Task A_viewer_reviews_but_cannot_arm_and_is_signed_out_when_the_token_is_revoked()
    {
        await using var fleet = await StartAsync(count: 1);
        await using var tab = await browser.OpenAsync(fleet, "review?hosts=web1", token: "wrong");
        await tab.SeeAsync("That token is wrong");
        await tab.CaptureAsync("sign-in");

        await tab.TypeAsync("[name=token]", (await fleet.RunAsync("token", "create", "visitor")).Output);
        await tab.SeeAsync("visitor (viewer)", "Data will be destroyed", "cannot arm hosts");
        await fleet.RunAsync("token", "revoke", "visitor");

        await tab.SeeAsync("was revoked");
        Assert.DoesNotContain("web1", await tab.TextAsync());
    }

    [Fact]
    public async Task A_link_may_carry_the_token_and_a_host_and_the_theme_can_be_chosen()
    {
        const string IsDark = "() => getComputedStyle(document.body).backgroundColor === 'rgb(17, 20, 24)'";
        await using var fleet = await StartAsync(count: 1);
        await using var tab = await browser.OpenAsync(fleet, token: null);

        await tab.Page.GoToAsync($"{fleet.Server.OperatorUrl}#token={TestFleet.OperatorToken}&host=web1");

        await tab.SeeAsync("SN4701");
        Assert.Equal("#/hosts/web1", await tab.Page.EvaluateExpressionAsync<string>("location.hash"));
        Assert.False(await tab.Page.EvaluateFunctionAsync<bool>(IsDark));
        await tab.Page.SelectAsync("[aria-label=Theme]", "dark");
        await tab.Page.ReloadAsync();
        await tab.UntilAsync(IsDark);
    }
}
