namespace Kickstart.Planner.Storage.Graph;

/// <summary>Collects steps, and puts them in an order in which each follows all that it needs.</summary>
internal sealed class Schedule(PlanLimits limits)
{
    private readonly List<Step> steps = [];
    private readonly Dictionary<string, Step> points = [];

    public Step Add(Phase phase, string verb, Node? subject, string summary, PlanAction action, params IEnumerable<Step> after)
    {
        var step = new Step(after) { Phase = phase, Verb = verb, Subject = subject, Summary = summary, Action = action };
        steps.Add(step);
        limits.Steps.Add();
        limits.Characters.Add(summary.Length + action switch
        {
            RunTool run => run.Arguments.Sum(argument => argument.Length + 1L),
            Mount mount => mount.MountPoint.Length + (mount.Options?.Length ?? 0),
            _ => 0,
        });
        return step;
    }

    /// <summary>Adds a step that makes or changes a device.</summary>
    public Step Build(string verb, Node subject, string summary, PlanAction action, params IEnumerable<Step> after) =>
        Add(Phase.Storage, verb, subject, summary, action, after).Writing([subject]);

    /// <summary>Adds a wait for a device's node, at the size that the plan gives it.</summary>
    public Step Wait(Node node, params IEnumerable<Step> after) => Add(
        Phase.Storage, "wait", node, $"Wait for {node.Path}",
        new WaitForDevice(node.Path, node.Device.Estimated ? null : node.Size, node.Device.Start), after);

    /// <summary>A point that several parts of a plan know by its name.</summary>
    public Step Point(string name) => points[name] = points.GetValueOrDefault(name) ?? new Step();

    /// <summary>A point before every step so far.</summary>
    public Step Opening()
    {
        var start = new Step();
        steps.ForEach(step => step.After.Add(start));
        return start;
    }

    /// <summary>A point after every step so far.</summary>
    public Step Everything()
    {
        var followed = Traversal.BreadthFirst(steps.SelectMany(step => step.After), step => step.After);
        return new Step(steps.Except(followed));
    }

    /// <summary>The actions, phase by phase and within a phase by how many steps must come first.</summary>
    public ImmutableArray<PlanAction> Order()
    {
        var ids = new UniqueNames();
        var known = new Dictionary<Step, Position>();
        foreach (var root in steps)
        {
            // Chains are as long as a file's list of volumes, which is too deep for recursion.
            var path = new Stack<(Step Step, int Next)>([(root, 0)]);
            while (path.TryPop(out var top))
            {
                if (known.ContainsKey(top.Step))
                {
                    continue;
                }

                if (top.Next < top.Step.After.Count)
                {
                    path.Push((top.Step, top.Next + 1));
                    path.Push((top.Step.After[top.Next], 0));
                    continue;
                }

                known[top.Step] = Locate(top.Step, known, ids);
                limits.Characters.Add(known[top.Step].After.Sum(id => (long)id.Length));
            }
        }

        return [.. steps.OrderBy(step => (step.Phase, known[step].Depth)).Select(step => step.Action! with
        {
            Id = known[step].Ids[0],
            After = known[step].After,
            Summary = step.Summary,
            Phase = step.Phase,
            Source = step.Action.Source ?? step.Subject?.Device.Source ?? step.Subject?.ClearedBy,
            Writes = [.. step.Writes.Select(node => node.Device.Id)],
        })];
    }

    private static Position Locate(Step step, Dictionary<Step, Position> known, UniqueNames ids)
    {
        ImmutableArray<string> after = [.. step.After.SelectMany(other => known[other].Ids).Distinct()];
        var depth = step.After.Count == 0 ? 0 : step.After.Max(other => known[other].Depth);
        return step.Action is null
            ? new Position(after, after, depth)
            : new Position([ids.Take(step.Subject is null ? step.Verb : $"{step.Verb}:{step.Subject.Name}")], after, depth + 1);
    }

    /// <summary><c>Ids</c> are the actions that stand for a step: its own, or all that a mere point waits for.</summary>
    private readonly record struct Position(ImmutableArray<string> Ids, ImmutableArray<string> After, int Depth);
}
