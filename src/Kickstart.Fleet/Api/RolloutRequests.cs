using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Api;

/// <summary>The requests that review, arm, watch and cancel.</summary>
internal sealed class RolloutRequests(WatchedFolder fleet, Store store, Action<string> log)
{
    private const int RolloutsListed = 10;

    public async Task<ReviewAnswer> PlanAsync(Call call, Selection request)
    {
        var state = fleet.Refresh();
        var review = await ReviewAsync(call, state.Folder, request);
        return await ReviewAnswer.FromAsync(review, store) with { Problem = state.Problem, Behind = state.IsBehind };
    }

    public async Task<ArmedAnswer> ReprovisionAsync(Call call, Selection request)
    {
        var expected = request.Expect
            ?? throw new FleetException("\"expect\" is missing; give the id that POST /api/plan returned for these hosts");
        var usual = new RolloutLimits();
        var limits = new RolloutLimits(request.Parallel ?? usual.Parallel, request.MaxFailures ?? usual.MaxFailures,
            request.Hours ?? usual.Hours, request.Canary ?? usual.Canary, request.BootMinutes ?? usual.BootMinutes);
        var review = await ReviewAsync(call, fleet.Refresh().Current("no host was armed"), request);
        var rollout = await review.ArmAsync(store.Rollouts, limits, expected, call.Caller.Name);
        log($"{call.Caller.Name} armed {Words.Count(review.Plans.Length, "host")} in rollout {rollout}");
        return new(rollout, [.. review.Plans.Select(plan => plan.Host.Name)]);
    }

    public async Task<CancelledAnswer> CancelAsync(Call call, CancelRequest request)
    {
        var ofRollout = request.Rollout is { } id ? (await RolloutAsync(id)).Installs.Where(install => install.State.IsOpen()) : [];
        var names = ofRollout.Select(install => install.Host).Concat(request.Hosts?.OfType<string>() ?? []);
        var asked = new Cancellation(names, request.Tags?.OfType<string>() ?? [], request.All)
        {
            Force = request.Force,
            By = call.Caller == Caller.Default ? null : call.Caller.Name,
        };
        var result = await new Canceller(fleet.Refresh().Folder, store.Pending).CancelAsync(asked, () => Task.FromResult(store));
        return result.Unmatched is { } unmatched
            ? throw new FleetException(
                result.Disarmed.IsEmpty ? unmatched : $"disarmed {string.Join(' ', result.Disarmed)}, but {unmatched}")
            : new(result.Disarmed, result.TooLate, result.Abandoned, result.DatabaseFailure is not null);
    }

    public async Task<RolloutList> ListAsync(Call call)
    {
        var rollouts = await store.Installs.RolloutsAsync(call.Number("before", int.MaxValue) - 1L, RolloutsListed);
        var installs = (rollouts.Count == 0 ? [] : await store.Installs.OfRolloutsAsync(rollouts[^1].Id, rollouts[0].Id))
            .ToLookup(install => install.Rollout);
        return new([.. rollouts.Select(rollout => RolloutStatus.Of(rollout, [.. installs[rollout.Id]], store.Now))]);
    }

    public async Task<RolloutDetail> DetailAsync(Call call)
    {
        var (rollout, installs) = await RolloutAsync(long.TryParse(call.Context.Route("id"), out var id) ? id : 0);
        var (now, phase) = (store.Now, call.Query("phase"));
        var matching = installs.FindAll(install => phase is null || install.PhaseAt(now) == phase);
        var shown = matching.OrderBy(Urgency).Skip(call.Number("offset", 0)).Take(call.Number("limit", int.MaxValue));
        return new(RolloutStatus.Of(rollout, installs, now), matching.Count,
            [.. shown.Select(each => InstallStatus.Of(each, rollout, now))]);
    }

    private static int Urgency(Install install) => install switch
    {
        { State: InstallState.Failed or InstallState.Unconfirmed } => 0,
        { IsCanary: true } => 1,
        { State: InstallState.Restarting or InstallState.Booting or InstallState.Installing } => 2,
        { State: InstallState.Armed } => 3,
        _ => 4,
    };

    private async Task<(Rollout Rollout, List<Install> Installs)> RolloutAsync(long id) =>
        await store.Installs.RolloutsAsync(id, most: 1) is [var rollout] && rollout.Id == id
            ? (rollout, await store.Installs.OfRolloutsAsync(id, id))
            : throw Http.Refusal(StatusCodes.Status404NotFound, "no rollout has that number");

    private Task<Review> ReviewAsync(Call call, FleetFolder folder, Selection request) => Review.OfAsync(
        folder, folder.Select([.. request.Hosts?.OfType<string>() ?? []], request.Tags ?? [], request.All), store.Machines,
        new ImageReview(new BuiltImages(folder.Root), call.Context.RequestAborted) { SkipsNamed = request.SkipOs });
}
