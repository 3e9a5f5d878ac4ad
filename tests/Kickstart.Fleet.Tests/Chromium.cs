using PuppeteerSharp;

namespace Kickstart.Fleet.Tests;

/// <summary>The system's Chromium, headless and unable to reach anything but loopback.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private const int DeadlineMilliseconds = 300_000;

    private IBrowser browser = null!;

    public async Task InitializeAsync() => browser = await Puppeteer.LaunchAsync(new LaunchOptions
    {
        ExecutablePath = "/usr/bin/chromium",
        Timeout = DeadlineMilliseconds,
        DefaultViewport = new ViewPortOptions { Width = 1400, Height = 800 },
        Args =
        [
            "--disable-gpu", "--disable-quic", "--disable-component-update", "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : (string[])[],
        ],
    });

    public async Task DisposeAsync() => await browser.DisposeAsync();

    /// <param name="url">The page.</param>
    /// <param name="script">Runs before the page's own.</param>
    public async Task<IPage> OpenAsync(string url, string script = "")
    {
        var tab = await browser.NewPageAsync();
        tab.DefaultTimeout = DeadlineMilliseconds;
        await tab.EvaluateExpressionOnNewDocumentAsync(script);
        await tab.GoToAsync(url);
        return tab;
    }
}
