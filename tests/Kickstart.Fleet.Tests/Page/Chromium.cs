using PuppeteerSharp;

namespace Kickstart.Fleet.Tests.Page;

/// <summary>The system's Chromium, headless and unable to reach anything but loopback.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private const int DeadlineMilliseconds = 120_000;

    private IBrowser browser = null!;

    public async Task InitializeAsync() => browser = await Puppeteer.LaunchAsync(new LaunchOptions
    {
        ExecutablePath = "/usr/bin/chromium",
        Timeout = DeadlineMilliseconds,
        DefaultViewport = Tab.Desktop,
        Args =
        [
            "--disable-gpu", "--disable-quic", "--disable-component-update", "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : (string[])[],
        ],
    });

    public async Task DisposeAsync() => await browser.DisposeAsync();

    /// <summary>Opens a view of the page, signed in unless the token is null.</summary>
    internal async Task<Tab> OpenAsync(TestFleet fleet, string view = "hosts", string? token = TestFleet.OperatorToken)
    {
        var page = await browser.NewPageAsync();
        page.DefaultTimeout = DeadlineMilliseconds;
        var tab = new Tab(page, fleet.Server.OperatorUrl);
        await page.EvaluateExpressionOnNewDocumentAsync(Tab.Hooks);
        await page.GoToAsync($"{fleet.Server.OperatorUrl}{(token is null ? $"#/{view}" : $"#token={token}")}");
        await tab.GoAsync(view);
        return tab;
    }
}

/// <summary>The page's tests share one browser, and take turns, since only the tab in front is kept up to date.</summary>
[CollectionDefinition(nameof(Chromium))]
public sealed class OneBrowser : ICollectionFixture<Chromium>;
