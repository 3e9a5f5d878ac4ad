namespace Kickstart.Fleet.State;

/// <summary>Where an install stands. It only ever moves down this list, which is why no host can install twice.</summary>
internal enum InstallState
{
    /// <summary>The host's next network boot installs it, once the rollout has room.</summary>
    Armed,

    /// <summary>Its management controller is being told to restart it.</summary>
    Restarting,

    /// <summary>It has been given the installer, and its token.</summary>
    Booting,
    Installing,
    Done,

    /// <summary>It accepted its plan under <c>ks.dryrun</c>, and wrote nothing.</summary>
    DryRun,
    Failed,

    /// <summary>It restarted or fell silent before its result arrived.</summary>
    Unconfirmed,
    Cancelled,
}

internal static class InstallStates
{
    private static readonly string[] Names =
        [.. Enum.GetValues<InstallState>().Select(state => state == InstallState.DryRun ? "dry-run" : state.ToString().ToLowerInvariant())];

    public static string Word(this InstallState state) => Names[(int)state];

    public static InstallState Parse(string word) => (InstallState)Array.IndexOf(Names, word);

    /// <summary>Whether the install has not ended.</summary>
    public static bool IsOpen(this InstallState state) => state <= InstallState.Installing;

    /// <summary>Whether the host does not have its file yet.</summary>
    public static bool CanBeCancelled(this InstallState state) => state <= InstallState.Booting;
}

/// <summary>One host's one install of a reviewed plan.</summary>
internal sealed record Install(long Id, long Rollout, string Host, string Plan, string Digest, InstallState State)
{
    /// <summary>A host that was told to wait asks again well within this time.</summary>
    public static readonly TimeSpan WaitingFor = TimeSpan.FromMinutes(3);

    /// <summary>The step it is at, or why it ended.</summary>
    public string Detail { get; init; } = "";

    /// <summary>The warnings that came with its result.</summary>
    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <summary>The host's tags when it was armed.</summary>
    public ImmutableArray<string> Tags { get; init; } = [];

    /// <summary>The SHA-256 of the OS image, if the review read it.</summary>
    public string? Image { get; init; }

    public long Step { get; init; }

    public long Steps { get; init; }

    /// <summary>The machine that was reviewed, and then the one that booted. Null while only an inventory file stands for it.</summary>
    public MachineIdentity? Machine { get; init; }

    public DateTimeOffset Updated { get; init; }

    /// <summary>When it ends unless its host is heard of; for a canary that is done, by when it must have booted.</summary>
    public DateTimeOffset Expires { get; init; }

    /// <summary>When its host last asked to boot, and was told to wait.</summary>
    public DateTimeOffset? Asked { get; init; }

    public DateTimeOffset? Started { get; init; }

    /// <summary>When the new system reported its first boot.</summary>
    public DateTimeOffset? Booted { get; init; }

    public bool IsCanary { get; init; }

    /// <summary>Whether the server restarts its host.</summary>
    public bool HasController { get; init; }

    /// <summary>Which network boot was given the installer.</summary>
    public string? Attempt { get; init; }

    /// <summary>Its state, with the armed hosts that only wait for their turn and the done ones that have booted told apart.</summary>
    public string PhaseAt(DateTimeOffset now) => State switch
    {
        InstallState.Armed when HasController || now - Asked < WaitingFor => "waiting",
        InstallState.Done when Booted is not null => "booted",
        _ => State.Word(),
    };

    /// <summary>Its <see cref="Detail"/>, or what it is waiting for.</summary>
    public string DetailAt(DateTimeOffset now) => (PhaseAt(now), Booted) switch
    {
        ("armed", _) when Asked is null => "it has not booted from the network yet",
        ("armed", _) => "it has stopped waiting for its turn; boot it from the network again",
        ("waiting", _) => HasController ? "it will be restarted when its turn comes" : "it waits in iPXE for its turn",
        ("done", _) when IsCanary => $"it is a canary, and must report its first boot by {Expires:u}",
        ("failed" or "unconfirmed", { } booted) => $"{Detail}\nIts new system reported its first boot later, at {booted:u}.",
        _ => Detail,
    };

    public static Install From(System.Data.Common.DbDataReader row) => new(
        row.Number("id"), row.Number("rollout"), row.Text("host")!, row.Text("plan")!, row.Text("digest")!,
        InstallStates.Parse(row.Text("state")!))
    {
        Detail = row.Text("detail")!,
        Warnings = row.Lines("warnings"),
        Tags = row.Lines("tags"),
        Image = row.TextIfAny("image"),
        Step = row.Number("step"),
        Steps = row.Number("steps"),
        Machine = MachineIdentity.From(row.Text("mac"), row.Text("serial"), row.Text("uuid")),
        Updated = row.Time("updated"),
        Expires = row.Time("expires"),
        Asked = row.TimeIfAny("asked"),
        Started = row.TimeIfAny("started"),
        Booted = row.TimeIfAny("booted"),
        IsCanary = row.Number("canary") == 1,
        HasController = row.Number("redfish") == 1,
        Attempt = row.TextIfAny("attempt"),
    };
}

/// <summary>How an install ends.</summary>
internal sealed record Outcome(InstallState State, string Detail)
{
    /// <summary>Each on one line.</summary>
    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <summary>Whether the installer will call again: to learn that it is to leave, or to say that <c>root=</c> did not boot.</summary>
    public bool KeepsToken { get; init; }

    public static Outcome Cancelled(string why) => new(InstallState.Cancelled, why) { KeepsToken = true };
}

/// <summary>A host's latest install, and the latest that came to a result. Arming and cancelling change only the first.</summary>
internal sealed record InstallHistory(Install? Latest, Install? Result)
{
    public static readonly InstallHistory None = new(null, null);

    public static InstallHistory Of(IReadOnlyList<Install> installs) => new(installs.MaxBy(install => install.Id),
        installs.Where(install => !install.State.IsOpen() && install.State != InstallState.Cancelled).MaxBy(install => install.Id));

    /// <summary>The install whose log the operator is shown.</summary>
    public Install? Logged => Latest is { State: InstallState.Booting or InstallState.Installing } ? Latest : Result ?? Latest;
}

/// <summary>A host and the plan that it may carry out.</summary>
internal sealed record Arming(string Host, string Plan, string Digest, string Picture, bool HasController)
{
    public ImmutableArray<string> Tags { get; init; } = [];

    public MachineIdentity? Machine { get; init; }

    public string? Image { get; init; }
}

/// <summary>The answer to a host that boots from the network.</summary>
internal abstract record Claim
{
    public sealed record NotArmed : Claim;

    /// <summary>It is armed, and may not begin yet.</summary>
    public sealed record Wait : Claim;

    public sealed record Granted(Install Install, Secret Token) : Claim;
}
