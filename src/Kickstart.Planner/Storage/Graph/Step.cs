namespace Kickstart.Planner.Storage.Graph;

/// <summary>
/// An action while it is being planned or, without one, a point that others wait for. What such a point itself waits for
/// may be added later, so that the parts of the planner need not run in the order of the work.
/// </summary>
internal sealed class Step(params IEnumerable<Step> after)
{
    public List<Step> After { get; } = [.. after];

    public PlanAction? Action { get; init; }

    /// <summary>With the name of its subject, this makes the action's id.</summary>
    public string Verb { get; init; } = "";

    public Node? Subject { get; init; }

    public string Summary { get; init; } = "";

    public Phase Phase { get; init; }

    /// <summary>The devices that it writes to, starts or stops.</summary>
    public List<Node> Writes { get; } = [];

    public Step Writing(IEnumerable<Node> nodes)
    {
        Writes.AddRange(nodes);
        return this;
    }
}
