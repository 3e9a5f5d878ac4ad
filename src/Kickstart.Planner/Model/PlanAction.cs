namespace Kickstart.Planner;

/// <summary>The stages of a run, in order; its time is reported by them.</summary>
internal enum Phase
{
    Teardown,
    Storage,
    Mount,
    Payload,
    Configure,
    Scripts,

    /// <summary>Unmount, close and export. After a failure too, as far as each step can.</summary>
    Release,
    Power,
}

/// <summary>One step of a plan.</summary>
public abstract record PlanAction
{
    private protected PlanAction()
    {
    }

    /// <summary>Unique in its plan.</summary>
    public string Id { get; internal init; } = "";

    /// <summary>The ids of the actions that must be done first. Others may run at the same time.</summary>
    public ImmutableArray<string> After { get; internal init; } = [];

    /// <summary>What it does, in a few words.</summary>
    public string Summary { get; internal init; } = "";

    /// <summary>Whether it destroys data.</summary>
    public bool Destructive { get; internal init; }

    /// <summary>The line that asked for it.</summary>
    public SourceSpan? Source { get; internal init; }

    internal Phase Phase { get; init; }

    /// <summary>The ids of the devices that it writes to.</summary>
    internal ImmutableArray<string> Writes { get; init; } = [];
}
