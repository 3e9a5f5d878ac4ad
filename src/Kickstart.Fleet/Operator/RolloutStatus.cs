namespace Kickstart.Fleet.Operator;

/// <summary>One install, in a rollout's list or a host's history.</summary>
/// <param name="ArmedBy">Null when a release that did not note it armed the host.</param>
internal sealed record InstallStatus(long Id, long Rollout, string Host, string Phase, string Detail, ImmutableArray<string> Warnings,
    long Step, long Steps, bool Canary, string Plan, string? ArmedBy, DateTimeOffset? Armed, DateTimeOffset? Started,
    DateTimeOffset Updated, DateTimeOffset? Booted)
{
    public static InstallStatus Of(Install install, Rollout rollout, DateTimeOffset now) => new(install.Id, install.Rollout, install.Host,
        install.PhaseAt(now), install.DetailAt(now), install.Warnings, install.Step, install.Steps, install.IsCanary, install.Plan,
        rollout.ArmedBy, rollout.Armed, install.Started, install.Updated, install.Booted);
}

/// <summary>Where a rollout stands.</summary>
/// <param name="State">"canary" while the rest is held for those, "running", "stopped", "cancelled" or "finished".</param>
/// <param name="Reason">Why it was stopped or cancelled.</param>
/// <param name="SecondsLeft">An estimate from its finished installs; null while there is none, and once it has ended.</param>
internal sealed record RolloutStatus(long Id, string State, string? Reason, string? ArmedBy, DateTimeOffset? Armed, long Parallel,
    long MaxFailures, long Canary, int CanariesBooted, int Total, Dictionary<string, int> Phases, long? SecondsLeft)
{
    public static RolloutStatus Of(Rollout rollout, IReadOnlyList<Install> installs, DateTimeOffset now)
    {
        var open = installs.Where(install => install.State.IsOpen()).ToList();
        var booted = installs.Count(install => install is { IsCanary: true, State: InstallState.Done, Booted: not null });
        var last = installs.MaxBy(install => (install.Updated, install.State == InstallState.Cancelled));
        var (state, reason) = rollout.Stopped is { } why ? ("stopped", why)
            : open.Count > 0 ? (booted < rollout.Canary ? "canary" : "running", null)
            : last is { State: InstallState.Cancelled } ? ("cancelled", last.Detail)
            : ("finished", null);
        return new(rollout.Id, state, reason, rollout.ArmedBy, rollout.Armed, rollout.Parallel, rollout.MaxFailures, rollout.Canary, booted,
            installs.Count, installs.CountBy(install => install.PhaseAt(now)).ToDictionary(), Estimate(rollout, installs, open, now));
    }

    /// <summary>Each waiting host takes the place that is free first, for as long as the finished ones took on average.</summary>
    private static long? Estimate(Rollout rollout, IReadOnlyList<Install> installs, List<Install> open, DateTimeOffset now)
    {
        var usual = installs.Where(install => install.State == InstallState.Done)
            .Average(done => (done.Updated - done.Started)?.TotalSeconds);
        if (open.Count == 0 || usual is not { } seconds)
        {
            return null;
        }

        var running = open.FindAll(install => install.State != InstallState.Armed);
        var free = Enumerable.Repeat(0.0, (int)Math.Max(0, Math.Min(rollout.Parallel, open.Count) - running.Count));
        var ends = running.Select(install => Math.Max(0, seconds - (now - (install.Started ?? now)).TotalSeconds)).Concat(free);
        var places = new PriorityQueue<double, double>(ends.Select(end => (end, end)));
        for (var waiting = running.Count; waiting < open.Count; waiting++)
        {
            var end = places.Dequeue() + seconds;
            places.Enqueue(end, end);
        }

        return (long)places.UnorderedItems.Max(place => place.Priority);
    }
}
