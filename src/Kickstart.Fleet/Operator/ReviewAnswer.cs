namespace Kickstart.Fleet.Operator;

/// <summary>The machine that a host was planned for. Its identity is null until it has booted.</summary>
internal sealed record ReviewedMachine(string? Mac, string? Serial, string? Uuid, DateTimeOffset? Inventoried, string? InventoryFile)
{
    public static ReviewedMachine From(HostPlan plan) => new(plan.Machine?.Identity.Mac,
        plan.Machine?.Identity.Serial, plan.Machine?.Identity.Uuid, plan.Machine?.Inventoried, plan.InventoryFile);
}

internal sealed record ReviewLoss(string Name, string Size, string Kind, string Held, string How, string Former);

/// <param name="Destroys">One sentence on what each of its hosts loses.</param>
/// <param name="Warnings">Those of all its hosts, each once.</param>
internal sealed record ReviewGroup(ImmutableArray<string> Hosts, ImmutableArray<string> Plans, ImmutableArray<ReviewedMachine> Machines,
    string Preview, string Profile, string Destroys, ImmutableArray<ReviewLoss> Losses, ImmutableArray<string> Warnings)
{
    public static ReviewGroup From(HostPlan[] group) => new([.. group.Select(plan => plan.Host.Name)],
        [.. group.Select(plan => plan.Plan.Id)], [.. group.Select(ReviewedMachine.From)], TextPreview.Render(group[0].Plan),
        group[0].Host.Profile.Name, Planner.Preview.Losses.Total(group[0].Plan),
        [.. Planner.Preview.Losses.Of(group[0].Plan)
            .Select(loss => new ReviewLoss(loss.Name, $"{loss.Size}", loss.Kind, loss.Held, loss.How, loss.Former))],
        [.. Review.FindingsOf(group).Where(finding => finding.Severity == Severity.Warning).Select(Briefly)]);

    private static string Briefly(Diagnostic warning) => Wording.Printable(Wording.Join(": ",
        warning.Span is { } place ? $"{place.File}:{place.Line}" : null, Wording.Join("; ", warning.Message, warning.Help)));
}

internal sealed record ReviewFailure(string Host, ImmutableArray<string> Reasons);

/// <param name="Basis">Changes when a file or a machine of its hosts does. Unlike the id, it is the same without the OS images.</param>
internal sealed record ReviewAnswer(
    int Version, string Id, string Basis, ImmutableArray<ReviewGroup> Groups, ImmutableArray<ReviewFailure> Failing)
{
    /// <summary>The mistakes in the fleet folder, which may have left the server on its last good state.</summary>
    public string? Problem { get; init; }

    /// <summary>Whether they have, so that this is not a review of the files as they are now, and cannot be armed.</summary>
    public bool Behind { get; init; }

    /// <summary>Its hosts that have an install under way, and so cannot be armed.</summary>
    public ImmutableArray<string> Busy { get; init; } = [];

    /// <summary>One for each group, after <c>plan --rehearse</c>.</summary>
    public ImmutableArray<RehearsalResult> Rehearsals { get; init; } = [];

    public static async Task<ReviewAnswer> FromAsync(Review review, Store store)
    {
        var open = (await store.Installs.AllOpenAsync()).Select(install => install.Host).ToHashSet();
        return new(1, review.Id, review.Basis, [.. review.Groups.Select(ReviewGroup.From)],
            [.. review.Failing.Select(plan => new ReviewFailure(plan.Host.Name, [.. plan.Refusals.Select(refusal => refusal.Render())]))])
        {
            Busy = [.. review.Plans.Select(plan => plan.Host.Name).Where(open.Contains)],
        };
    }
}
