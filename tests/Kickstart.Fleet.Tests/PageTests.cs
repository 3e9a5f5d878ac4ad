using System.Xml.Linq;
using PuppeteerSharp;

namespace Kickstart.Fleet.Tests;

/// <summary>The page in headless Chromium. Its screenshots are left in artifacts/screenshots.</summary>
public sealed class PageTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string Markup = "<img src=x onerror=alert(1)>";
    private const string AsText = "&lt;img src=x onerror=alert(1)&gt;";

    [Fact]
    public async Task It_shows_each_state_and_a_failed_hosts_reason_picture_and_log_as_text()
    {
        await using var fleet = await TestFleet.StartAsync(count: 5);
        foreach (var host in (int[])[1, 2, 4])
        {
            await fleet.DiscoverAsync(host);
        }

        await fleet.ReportAsync(TestFleet.TokenIn(await fleet.BootAsync(3)), $$"""
            {"event":"inventory","inventory":{"version":1,"disks":[
              {"name":"sda","size":21474836480,"serial":"{{Markup}}","content":{"type":"ext4","label":"old <b>"} }]} }
            """);
        await fleet.DiscoverAsync(9, query: $"&serial={Uri.EscapeDataString(Markup)}");
        await fleet.ArmAsync(1, 2, 3, 4);
        await fleet.ReportAsync(await fleet.BeginAsync(1), """{"event":"result","exitCode":0}""");
        await fleet.ReportAsync(await fleet.BeginAsync(2), $$"""{"event":"progress","step":9,"steps":14,"summary":"Unpack {{Markup}}"}""");
        var failing = await fleet.BeginAsync(3);
        await fleet.ReportAsync(failing, $$"""{"event":"log","text":"[ 2.1 s] Partition sda\n[ 3.4 s] Format vg/root\n{{Markup}}"}""");
        await fleet.ReportAsync(failing,
            """{"event":"result","exitCode":3,"diagnostics":["""
            + $$"""{"severity":"error","message":"mkfs.ext4 failed: {{Markup}}","file":"layout.ks","line":4}]}""");

        await using var tab = await OpenAsync(fleet, "web3");
        await tab.WaitForSelectorAsync("#picture:not([hidden])");
        var page = await CaptureAsync(tab, "fleet");

        Assert.Contains("1 done · 1 installing · 1 failed · 1 armed · 1 undiscovered", page);
        Assert.Contains($"<progress max=\"14\" value=\"9\"></progress>Unpack {AsText}", page);
        Assert.Contains($"<pre id=\"reason\">layout.ks:4: mkfs.ext4 failed: {AsText}", page);
        Assert.Contains($"<td>layout.ks:4: mkfs.ext4 failed: {AsText}", page);
        Assert.Matches("<img id=\"picture\" alt=\"[^\"]*\" src=\"blob:", page);
        Assert.Contains($"Format vg/root\n{AsText}", page);
        Assert.Contains($"<td>{AsText}</td>", page);
        Assert.DoesNotContain(Markup, page);
        Assert.DoesNotContain("<img src=\"x\"", page);

        // A disk's serial and label show only in the picture, which is a document of its own.
        var picture = await fleet.SendAsync(fleet.Server.OperatorUrl, "api/hosts/web3/picture", TestFleet.OperatorToken);
        var drawn = XElement.Parse(picture.Text).Value;
        Assert.Contains($"serial {Markup}", drawn);
        Assert.Contains("\"old <b>\"", drawn);
    }

    [Fact]
    public async Task With_a_wrong_token_it_asks_again_and_shows_no_host()
    {
        await using var fleet = await TestFleet.StartAsync();
        await using var tab = await browser.OpenAsync($"{fleet.Server.OperatorUrl}#token=wrong");
        await tab.WaitForSelectorAsync("#problem:not([hidden])");
        var page = await CaptureAsync(tab, "sign-in");
        Assert.Contains("<form id=\"sign-in\">", page);
        Assert.Contains("That is not the operator's token.", page);
        Assert.DoesNotContain("web1", page);
    }

    [Fact]
    public async Task The_picture_follows_an_edit_and_says_when_it_is_not_the_armed_plan()
    {
        await using var fleet = await StartWithHomeAsync();
        await using var tab = await OpenAsync(fleet, "web1");
        Assert.DoesNotContain("Destroys", await PictureAsync(tab, "What a reprovision would do now"));

        await fleet.ArmAsync(1);
        Assert.DoesNotContain("Destroys", await PictureAsync(tab, "The plan it is armed for"));

        fleet.Folder.Write("web.ks", TestFleet.Kickstart);
        Assert.Matches("Destroys[^<]*sda1[^<]*home", await PictureAsync(tab, "changed after it was armed"));
    }

    [Fact]
    public async Task After_an_install_the_picture_is_what_a_reprovision_would_do_and_the_warnings_show()
    {
        await using var fleet = await StartWithHomeAsync();
        await fleet.ArmAsync(1);
        var token = TestFleet.TokenIn(await fleet.BootAsync(1));
        await fleet.FetchAsync(token);
        await fleet.ReportAsync(token,
            """{"event":"result","exitCode":0,"diagnostics":[{"severity":"warning","code":"KS0626","message":"%post exited with 1"}]}""");
        await using var tab = await OpenAsync(fleet, "web1");
        Assert.DoesNotContain("Destroys", await PictureAsync(tab, "What a reprovision would do now"));

        var before = await tab.EvaluateExpressionAsync<string>("document.getElementById('picture').src");
        fleet.Folder.Write("web.ks", TestFleet.Kickstart);
        await tab.WaitForFunctionAsync("before => document.getElementById('picture').src !== before", before);

        Assert.Matches("Destroys[^<]*sda1[^<]*home", await PictureAsync(tab, "What a reprovision would do now"));
        Assert.Contains("<pre id=\"warnings\">warning: KS0626 %post exited with 1", await CaptureAsync(tab, "warnings"));
    }

    [Fact]
    public async Task No_picture_is_shown_from_a_state_that_an_edit_has_left_behind()
    {
        await using var fleet = await StartWithHomeAsync();
        await using var tab = await OpenAsync(fleet, "web1");
        await PictureAsync(tab, "What a reprovision would do now");

        fleet.Folder.Write("web.ks", TestFleet.Kickstart + "%include mistyped.ks\n");
        await tab.WaitForSelectorAsync("#no-plan:not([hidden])");

        Assert.NotNull(await tab.QuerySelectorAsync("#picture[hidden]"));
    }

    [Fact]
    public async Task One_hosts_plan_and_log_are_never_shown_under_anothers_name()
    {
        await using var fleet = await TestFleet.StartAsync();
        await fleet.DiscoverAsync(1);
        await fleet.DiscoverAsync(2);
        await fleet.ArmAsync(1);
        await fleet.ReportAsync(await fleet.BeginAsync(1), """{"event":"log","text":"the log of web1"}""");
        await using var tab = await OpenAsync(fleet, "web1");
        Assert.Contains("serial S1", await PictureAsync(tab, "armed for"));

        // From here on, each answer about a host waits until the test hands it over.
        await tab.EvaluateExpressionAsync("""
            const realFetch = fetch;
            window.held = [];
            window.fetch = async (url, options) => {
              const answer = await realFetch(url, options);
              if (!url.includes("hosts/")) return answer;
              const text = await answer.text();
              answer.text = async () => text;
              return new Promise(resolve => held.push({ url, release: () => resolve(answer) }));
            };
            window.heldFor = host => held.filter(answer => answer.url.includes(host));
            window.release = host => { heldFor(host).forEach(answer => answer.release()); return new Promise(requestAnimationFrame); };
            """);
        await tab.WaitForFunctionAsync("() => heldFor('web1').length >= 2");
        await tab.ClickAsync("a[href='#host=web2']");
        await tab.WaitForFunctionAsync("() => heldFor('web2').length >= 2");
        Assert.NotNull(await tab.QuerySelectorAsync("#picture[hidden] ~ #log[hidden]"));

        await tab.EvaluateExpressionAsync("release('web2')");
        await tab.EvaluateExpressionAsync("release('web1')");

        Assert.Contains("serial S2", await PictureAsync(tab, ""));
        var page = await tab.GetContentAsync();
        Assert.Contains("<h2 id=\"name\">web2</h2>", page);
        Assert.DoesNotContain("the log of web1", page);
    }

    /// <summary>A host whose file keeps its /home.</summary>
    private static Task<TestFleet> StartWithHomeAsync() => TestFleet.StartAsync(
        hosts: $"hosts:\n  web1: {{ mac: \"{TestFleet.MacOf(1)}\", inventory: machine.json }}", prepare: folder =>
        {
            folder.Write("web.ks", "reqpart\npart / --size=8GiB\npart /home --onpart=sda1 --noformat\nliveimg --url={{ image }}\n");
            folder.Write("machine.json", """
                {"version":1,"disks":[{"name":"sda","size":42949672960,"table":"gpt","partitions":[
                  {"name":"sda1","number":1,"start":1048576,"size":8589934592,"content":{"type":"ext4","label":"home"}}]}]}
                """);
        });

    /// <summary>The SVG that the page shows once its caption has those words.</summary>
    private static async Task<string> PictureAsync(IPage tab, string caption)
    {
        var source = await tab.WaitForFunctionAsync(
            "words => document.getElementById('caption').textContent.includes(words) && document.getElementById('picture').src", caption);
        return await tab.EvaluateFunctionAsync<string>("url => blobs[url].text()", source);
    }

    private static async Task<string> CaptureAsync(IPage tab, string name)
    {
        var folder = Directory.CreateDirectory(Repository.PathTo("artifacts", "screenshots"));
        await tab.ScreenshotAsync(Path.Combine(folder.FullName, $"{name}.png"));
        return await tab.GetContentAsync();
    }

    // The page's policy lets no script fetch a picture's URL, so the pictures are noted as they are made.
    private Task<IPage> OpenAsync(TestFleet fleet, string host) =>
        browser.OpenAsync($"{fleet.Server.OperatorUrl}#token={TestFleet.OperatorToken}&host={host}", """
            window.blobs = {};
            const create = URL.createObjectURL;
            URL.createObjectURL = blob => { const url = create(blob); blobs[url] = blob; return url; };
            """);
}
