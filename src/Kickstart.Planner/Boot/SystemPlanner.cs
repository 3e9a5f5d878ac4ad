using Kickstart.Parser;

namespace Kickstart.Planner;

/// <summary>A second plan. Its actions run in order, and none runs when a diagnostic is an error.</summary>
internal sealed record SystemPlan(ImmutableArray<PlanAction> Actions, ImmutableArray<Diagnostic> Diagnostics);

internal static class SystemPlanner
{
    public static SystemPlan Plan(Document document, Plan plan, ImageFacts facts, PlanOptions options) => new([], []);

    public static SystemPlan Finish(Document document, Plan plan, ImageFacts facts, PlanOptions options) => new([], []);
}
