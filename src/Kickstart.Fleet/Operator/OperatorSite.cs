using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Operator;

/// <summary>The operator's page, API and metrics. Only the page's own three files need no token.</summary>
internal sealed class OperatorSite(WatchedFolder fleet, Store store, Metrics metrics, Secret token)
{
    private readonly byte[] tokenHash = Encoding.ASCII.GetBytes(AccessToken.Hash(token));

    public void Map(WebApplication site)
    {
        site.MapGet("/", context => SendPageAsync(context, "index.html", "text/html"));
        site.MapGet("/page.js", context => SendPageAsync(context, "page.js", "text/javascript"));
        site.MapGet("/page.css", context => SendPageAsync(context, "page.css", "text/css"));
        site.MapGet("/metrics",
            Guarded(async context => await context.SendAsync(metrics.Render(await StatusAsync()), "text/plain; version=0.0.4")));
        site.MapGet("/api/hosts",
            Guarded(async context => await context.Response.WriteAsJsonAsync(await StatusAsync(), ApiJson.Default.FleetStatus)));
        site.MapGet("/api/hosts/{name}/log", ForHost(SendLogAsync));
        site.MapGet("/api/hosts/{name}/picture", ForHost(SendPictureAsync));
        site.MapPost("/api/plan", ForSelection(PlanAsync));
        site.MapPost("/api/reprovision", ForSelection(ReprovisionAsync));
        site.MapPost("/api/cancel", ForSelection(CancelAsync));
    }

    private async Task<FleetStatus> StatusAsync()
    {
        var state = fleet.Refresh();
        return await FleetStatus.OfAsync(state.Folder, state.Folder.Hosts, store) with { Problem = state.Problem };
    }

    private async Task SendLogAsync(HttpContext context, FolderState state, Host host) => await context.SendAsync(
        (await store.HistoryAsync(state.Folder, host)).Logged is { } install ? await store.Logs.ReadAsync(install) : "");

    private async Task SendPictureAsync(HttpContext context, FolderState state, Host host)
    {
        var picture = context.Request.Query["of"] == "armed"
            ? await HostPicture.LastArmedAsync(state.Folder, host, store)
            : await HostPicture.OfAsync(state, host, store);
        context.Response.Headers["Kickstart-Picture"] = picture.Kind;
        await context.SendAsync(picture.Svg, "image/svg+xml");
    }

    private Task<Review> ReviewAsync(HttpContext context, FleetFolder folder, Selection request) => Review.OfAsync(
        folder, folder.Select([.. request.Hosts?.OfType<string>() ?? []], request.Tags ?? [], request.All), store.Machines,
        request.SkipOs ? null : new ImageReview(context.RequestAborted));

    private async Task PlanAsync(HttpContext context, FolderState state, Selection request) => await context.Response.WriteAsJsonAsync(
        ReviewAnswer.From(await ReviewAsync(context, state.Folder, request)) with { Problem = state.Problem },
        ApiJson.Default.ReviewAnswer);

    private async Task CancelAsync(HttpContext context, FolderState state, Selection request)
    {
        var asked = new Cancellation(request.Hosts?.OfType<string>() ?? [], request.Tags?.OfType<string>() ?? [], request.All);
        var result = await new Canceller(state.Folder, store.Pending).CancelAsync(asked, () => Task.FromResult(store));
        if (result.Unmatched is { } unmatched)
        {
            throw new FleetException(
                result.Disarmed.IsEmpty ? unmatched : $"disarmed {string.Join(' ', result.Disarmed)}, but {unmatched}");
        }

        await context.Response.WriteAsJsonAsync(
            new CancelledAnswer(result.Disarmed, result.TooLate, result.DatabaseFailure is not null), ApiJson.Default.CancelledAnswer);
    }

    private async Task ReprovisionAsync(HttpContext context, FolderState state, Selection request)
    {
        var expected = request.Expect
            ?? throw new FleetException("\"expect\" is missing; give the id that POST /api/plan returned for these hosts");
        var usual = new RolloutLimits();
        var limits =
            new RolloutLimits(request.Parallel ?? usual.Parallel, request.MaxFailures ?? usual.MaxFailures, request.Hours ?? usual.Hours);
        var review = await ReviewAsync(context, state.Folder, request);
        var rollout = await review.ArmAsync(store.Rollouts, limits, expected);
        await context.Response.WriteAsJsonAsync(new ArmedAnswer(rollout, [.. review.Plans.Select(plan => plan.Host.Name)]),
            ApiJson.Default.ArmedAnswer);
    }

    private RequestDelegate Guarded(RequestDelegate answer) => context =>
        CryptographicOperations.FixedTimeEquals(Encoding.ASCII.GetBytes(AccessToken.Hash(context.Token())), tokenHash)
            ? answer(context)
            : throw Http.Refusal(StatusCodes.Status401Unauthorized, "send the operator's token as 'Authorization: Bearer TOKEN'");

    private RequestDelegate ForHost(Func<HttpContext, FolderState, Host, Task> answer) => Guarded(context =>
        fleet.Refresh() is var state && state.Folder.Named(context.Route("name")) is { } host
            ? answer(context, state, host)
            : throw Http.Refusal(StatusCodes.Status404NotFound, "no host has that name"));

    private RequestDelegate ForSelection(Func<HttpContext, FolderState, Selection, Task> answer) => Guarded(async context =>
    {
        var request = await JsonSerializer.DeserializeAsync(context.Request.Body, ApiJson.Default.Selection, context.RequestAborted)
            ?? new Selection();
        await answer(context, fleet.Refresh(), request);
    });

    private static async Task SendPageAsync(HttpContext context, string name, string type)
    {
        context.Response.ContentType = $"{type}; charset=utf-8";
        await using var file = typeof(OperatorSite).Assembly.GetManifestResourceStream(name)!;
        await file.CopyToAsync(context.Response.Body, context.RequestAborted);
    }
}
