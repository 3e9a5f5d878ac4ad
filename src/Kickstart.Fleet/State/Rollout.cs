using System.Data.Common;

namespace Kickstart.Fleet.State;

/// <summary>The limits of one <c>reprovision</c>.</summary>
/// <param name="Canary">How many hosts must have booted their new systems before the others may begin.</param>
/// <param name="BootMinutes">How long each of those has for that, from its result.</param>
internal sealed record RolloutLimits(int Parallel = 10, int MaxFailures = 1, int Hours = 24, int Canary = 0, int BootMinutes = 20)
{
    /// <summary>What is wrong with them, if anything.</summary>
    public string? Mistake => this is { Parallel: > 0, MaxFailures: > 0, Hours: > 0 and <= 24 * 365, BootMinutes: > 0, Canary: >= 0 }
        ? null
        : "each limit must be at least 1, the canaries at least 0, and the hours at most a year";
}

/// <summary>The hosts that were armed together.</summary>
/// <param name="ArmedBy">Null, as is <paramref name="Armed"/>, when a release that did not note it armed them.</param>
/// <param name="Stopped">Why the rest of its hosts were disarmed, unless an operator did that.</param>
internal sealed record Rollout(long Id, long Parallel, long MaxFailures, long Canary, string? ArmedBy, DateTimeOffset? Armed,
    string? Stopped)
{
    public static Rollout From(DbDataReader row) => new(row.Number("id"), row.Number("parallel"), row.Number("max_failures"),
        row.Number("canary"), row.TextIfAny("armed_by"), row.TimeIfAny("armed"), row.TextIfAny("stopped"));
}
