namespace Kickstart.Fleet;

/// <summary>Where an install stands. It only ever moves down this list, which is why no host can install twice.</summary>
internal enum InstallState
{
    /// <summary>The host's next network boot installs it, once the rollout has room.</summary>
    Armed,

    /// <summary>Its management controller was told to restart it.</summary>
    Restarting,

    /// <summary>It has been given the installer, and its token.</summary>
    Booting,
    Installing,
    Done,
    Failed,

    /// <summary>It restarted or fell silent before its result arrived.</summary>
    Unconfirmed,
    Cancelled,
}

internal static class InstallStates
{
    public static string Word(this InstallState state) => state.ToString().ToLowerInvariant();
}

/// <summary>One host's one install of a reviewed plan.</summary>
internal sealed record Install(long Id, long Rollout, string Host, string Plan, string Digest, InstallState State)
{
    /// <summary>The step it is at, or why it ended.</summary>
    public string Detail { get; init; } = "";

    public long Step { get; init; }

    public long Steps { get; init; }

    /// <summary>The network card that it booted from.</summary>
    public string? Mac { get; init; }

    public DateTimeOffset Updated { get; init; }

    public static Install From(System.Data.Common.DbDataReader row) => new(
        row.Number("id"), row.Number("rollout"), row.Text("host")!, row.Text("plan")!, row.Text("digest")!,
        Enum.Parse<InstallState>(row.Text("state")!, ignoreCase: true))
    {
        Detail = row.Text("detail")!,
        Step = row.Number("step"),
        Steps = row.Number("steps"),
        Mac = row.Text("mac"),
        Updated = row.Time("updated"),
    };
}

/// <summary>A host and the plan that it may carry out.</summary>
internal sealed record Arming(string Host, string Plan, string Digest, string Picture, bool Redfish);

/// <summary>The limits of one <c>reprovision</c>.</summary>
internal sealed record RolloutLimits(int Parallel = 10, int MaxFailures = 1, int Hours = 24);

/// <summary>The answer to a host that boots from the network.</summary>
internal abstract record Claim
{
    public sealed record NotArmed : Claim;

    /// <summary>It is armed, and as many as may run at once are running.</summary>
    public sealed record Wait : Claim;

    public sealed record Granted(Install Install, Secret Token) : Claim;
}
