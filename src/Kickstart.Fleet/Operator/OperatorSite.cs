using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet;

/// <summary>The operator's page, API and metrics. Only the page's own three files need no token.</summary>
internal sealed class OperatorSite(WatchedFolder fleet, Store store, Metrics metrics, Secret token)
{
    private readonly byte[] tokenHash = Encoding.ASCII.GetBytes(Token.Hash(token));

    public void Map(WebApplication site)
    {
        site.MapGet("/", context => SendPageAsync(context, "index.html", "text/html"));
        site.MapGet("/page.js", context => SendPageAsync(context, "page.js", "text/javascript"));
        site.MapGet("/page.css", context => SendPageAsync(context, "page.css", "text/css"));
        site.MapGet("/metrics",
            Guarded(async context => await context.SendAsync(metrics.Render(await StatusAsync()), "text/plain; version=0.0.4")));
        site.MapGet("/api/hosts",
            Guarded(async context => await context.Response.WriteAsJsonAsync(await StatusAsync(), ApiJson.Default.FleetStatus)));
        site.MapGet("/api/hosts/{name}/log",
            ForHost(async (context, host) => await context.SendAsync(await store.Installs.LogAsync(host.Name))));
        site.MapGet("/api/hosts/{name}/picture", ForHost(SendPictureAsync));
        site.MapPost("/api/plan", ForSelection(async (context, _, hosts) =>
            await context.Response.WriteAsJsonAsync(ReviewAnswer.From(await Review.OfAsync(fleet.Current, hosts, store.Machines)),
                ApiJson.Default.ReviewAnswer)));
        site.MapPost("/api/reprovision", ForSelection(ReprovisionAsync));
        site.MapPost("/api/cancel", ForSelection(async (context, _, hosts) => await context.Response.WriteAsJsonAsync(
            new CancelledAnswer([.. await store.Rollouts.CancelAsync(hosts.Select(host => host.Name))]), ApiJson.Default.CancelledAnswer)));
    }

    private async Task<FleetStatus> StatusAsync()
    {
        var folder = fleet.Current;
        return await FleetStatus.OfAsync(folder, folder.Hosts, store) with { Problem = fleet.Problem };
    }

    private async Task SendPictureAsync(HttpContext context, Host host)
    {
        var picture = await store.Installs.PictureAsync(host.Name);
        if (picture is null && (await Review.OfAsync(fleet.Current, [host], store.Machines)).Plans is [{ Plan.IsRefused: false } preview])
        {
            picture = SvgPreview.Render(preview.Plan);
        }

        await (picture is null
            ? context.RefuseAsync(StatusCodes.Status404NotFound, "this host has no plan")
            : context.SendAsync(picture, "image/svg+xml"));
    }

    private async Task ReprovisionAsync(HttpContext context, Selection request, ImmutableArray<Host> hosts)
    {
        var expected = request.Expect
            ?? throw new FleetException("\"expect\" is missing; give the id that POST /api/plan returned for these hosts");
        var usual = new RolloutLimits();
        var limits =
            new RolloutLimits(request.Parallel ?? usual.Parallel, request.MaxFailures ?? usual.MaxFailures, request.Hours ?? usual.Hours);
        var rollout = await (await Review.OfAsync(fleet.Current, hosts, store.Machines)).ArmAsync(store.Rollouts, limits, expected);
        await context.Response.WriteAsJsonAsync(new ArmedAnswer(rollout, [.. hosts.Select(host => host.Name)]),
            ApiJson.Default.ArmedAnswer);
    }

    private RequestDelegate Guarded(RequestDelegate answer) => context =>
        context.Token() is { } given && CryptographicOperations.FixedTimeEquals(Encoding.ASCII.GetBytes(Token.Hash(given)), tokenHash)
            ? answer(context)
            : context.RefuseAsync(StatusCodes.Status401Unauthorized, "send the operator's token as 'Authorization: Bearer TOKEN'");

    private RequestDelegate ForHost(Func<HttpContext, Host, Task> answer) => Guarded(context =>
        fleet.Current.Named(context.Route("name")) is { } host
            ? answer(context, host)
            : context.RefuseAsync(StatusCodes.Status404NotFound, "no host has that name"));

    private RequestDelegate ForSelection(Func<HttpContext, Selection, ImmutableArray<Host>, Task> answer) => Guarded(async context =>
    {
        var request = await JsonSerializer.DeserializeAsync(context.Request.Body, ApiJson.Default.Selection, context.RequestAborted)
            ?? new Selection();
        await answer(context, request, fleet.Current.Select([.. request.Hosts?.OfType<string>() ?? []], request.Tags ?? [], request.All));
    });

    private static async Task SendPageAsync(HttpContext context, string name, string type)
    {
        context.Response.ContentType = $"{type}; charset=utf-8";
        await using var file = typeof(OperatorSite).Assembly.GetManifestResourceStream(name)!;
        await file.CopyToAsync(context.Response.Body, context.RequestAborted);
    }
}
