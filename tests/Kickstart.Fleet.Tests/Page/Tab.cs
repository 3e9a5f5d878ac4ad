using System.Collections.Concurrent;
using PuppeteerSharp;

namespace Kickstart.Fleet.Tests.Page;

/// <summary>The page as a person uses it: by the words on it. Closing it fails if a script failed, or another host was asked.</summary>
internal sealed class Tab : IAsyncDisposable
{
    /// <summary>Keeps the pictures, which the page's policy lets no script fetch, and can hold answers back.</summary>
    public const string Hooks = """
        window.blobs = {};
        const create = URL.createObjectURL;
        URL.createObjectURL = blob => { const url = create(blob); blobs[url] = blob; return url; };
        window.holding = null;
        window.held = [];
        const realFetch = fetch;
        window.fetch = async (url, options) => {
          const answer = await realFetch(url, options);
          if (!holding || !url.includes(holding)) return answer;
          const whole = new Response(await answer.text(), answer);
          return new Promise(resolve => held.push(() => resolve(whole)));
        };
        """;

    public static readonly ViewPortOptions Desktop = new() { Width = 1280, Height = 800 }, Phone = new() { Width = 390, Height = 844 };

    private readonly ConcurrentQueue<string> faults = [];

    public Tab(IPage page, Uri site)
    {
        Page = page;
        page.PageError += (_, error) => faults.Enqueue(error.Message);
        page.Console += (_, line) => Note(line.Message.Text.Contains("Content Security Policy"), line.Message.Text);
        page.Request += (_, sent) => Note(!sent.Request.Url.Contains($"{site}") && !sent.Request.Url.StartsWith("data:"), sent.Request.Url);
    }

    public IPage Page { get; }

    public Task GoAsync(string view) => Page.EvaluateFunctionAsync("view => { location.hash = `#/${view}`; }", view);

    public Task<string> TextAsync(string selector = "body") =>
        Page.EvaluateFunctionAsync<string>("selector => [...document.querySelectorAll(selector)].map(each => each.innerText).join('|')",
            selector);

    /// <summary>Waits until all of those texts are shown.</summary>
    public Task SeeAsync(params string[] texts) =>
        UntilAsync("texts => texts.every(text => document.body.innerText.includes(text))", texts);

    public Task SeeNoAsync(string text) => UntilAsync("text => !document.body.innerText.includes(text)", text);

    /// <summary>Waits until the list shows just those names, with a space between them.</summary>
    public Task SeeRowsAsync(string names) =>
        UntilAsync("names => [...document.querySelectorAll('td.name > a')].map(link => link.innerText).join(' ') === names", names);

    public async Task<IJSHandle> UntilAsync(string condition, object? argument = null)
    {
        try
        {
            return await Page.WaitForFunctionAsync(condition, new WaitForFunctionOptions { PollingInterval = 50 }, argument!);
        }
        catch (WaitTaskTimeoutException)
        {
            var sought = argument is string[] texts ? string.Join(" & ", texts) : argument;
            throw new TimeoutException($"{condition} of {sought} never held for:\n{await TextAsync()}\n{string.Join('\n', faults)}");
        }
    }

    /// <summary>Clicks the button or link with that text, or the control with that label.</summary>
    public async Task ClickAsync(string text) => await ((IElementHandle)await UntilAsync("""
        text => [...(document.querySelector("dialog") ?? document).querySelectorAll("a, button:enabled, summary, input, label")]
          .find(each => (each.ariaLabel ?? each.innerText).trim() === text)
        """, text)).ClickAsync();

    public async Task TypeAsync(string selector, string text)
    {
        await (await Page.WaitForSelectorAsync(selector)).ClickAsync(new() { Count = 3 });
        await Page.Keyboard.PressAsync("Backspace");
        await Page.Keyboard.TypeAsync(text);
    }

    /// <summary>The SVG of the picture, once it is shown beside those words.</summary>
    public async Task<string> PictureAsync(string caption) => await Page.EvaluateFunctionAsync<string>("url => blobs[url].text()",
        await UntilAsync("words => document.body.innerText.includes(words) && document.querySelector('.picture img')?.src", caption));

    /// <summary>From here on, answers to URLs with that text wait for <see cref="ReleaseAsync"/>.</summary>
    public Task HoldAsync(string part) => Page.EvaluateFunctionAsync("part => { holding = part; }", part);

    public Task ReleaseAsync() =>
        Page.EvaluateExpressionAsync(
            "holding = null; held.splice(0).forEach(release => release()); new Promise(done => setTimeout(done, 200))");

    /// <summary>Leaves four screenshots in artifacts/screenshots, and fails if the page is wider than a screen.</summary>
    public async Task CaptureAsync(string name)
    {
        var folder = Directory.CreateDirectory(Repository.PathTo("artifacts", "screenshots")).FullName;
        foreach (var (device, screen) in new[] { ("phone", Phone), ("desktop", Desktop) })
        {
            await Page.SetViewportAsync(screen);
            foreach (var theme in (string[])["dark", "light"])
            {
                await Page.EmulateMediaFeaturesAsync([new() { MediaFeature = MediaFeature.PrefersColorScheme, Value = theme }]);
                await Page.ScreenshotAsync(Path.Combine(folder, $"{name}-{device}-{theme}.png"), new() { FullPage = true });
            }

            Assert.InRange(await Page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"), 0, screen.Width);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Page.DisposeAsync();
        Assert.Empty(faults);
    }

    private void Note(bool isFault, string what)
    {
        if (isFault)
        {
            faults.Enqueue(what);
        }
    }
}
