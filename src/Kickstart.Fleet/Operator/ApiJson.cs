using System.Text.Json.Serialization;

namespace Kickstart.Fleet.Operator;

/// <summary>The body of a request about some hosts.</summary>
internal sealed record Selection(string[]? Hosts = null, string[]? Tags = null, bool All = false, string? Expect = null,
    int? Parallel = null, int? MaxFailures = null, int? Hours = null, bool SkipOs = false);

/// <summary>The machine that a host was planned for. Its identity is null until it has booted.</summary>
internal sealed record ReviewedMachine(string? Mac, string? Serial, string? Uuid, DateTimeOffset? Inventoried, string? InventoryFile)
{
    public static ReviewedMachine From(HostPlan plan) => new(plan.Machine?.Identity.Mac,
        plan.Machine?.Identity.Serial, plan.Machine?.Identity.Uuid, plan.Machine?.Inventoried, plan.InventoryFile);
}

internal sealed record ReviewGroup(
    ImmutableArray<string> Hosts, ImmutableArray<string> Plans, ImmutableArray<ReviewedMachine> Machines, string Preview);

internal sealed record ReviewFailure(string Host, ImmutableArray<string> Reasons);

internal sealed record ReviewAnswer(int Version, string Id, ImmutableArray<ReviewGroup> Groups, ImmutableArray<ReviewFailure> Failing)
{
    /// <summary>The mistakes in the fleet folder, which may have left the server on its last good state.</summary>
    public string? Problem { get; init; }

    public static ReviewAnswer From(Review review) => new(1, review.Id,
        [.. review.Groups.Select(group =>
            new ReviewGroup([.. group.Select(plan => plan.Host.Name)], [.. group.Select(plan => plan.Plan.Id)],
                [.. group.Select(ReviewedMachine.From)], TextPreview.Render(group[0].Plan)))],
        [.. review.Failing.Select(plan => new ReviewFailure(plan.Host.Name, [.. plan.Refusals.Select(refusal => refusal.Render())]))]);
}

internal sealed record ArmedAnswer(long Rollout, ImmutableArray<string> Hosts);

/// <param name="Pending">Whether the database has yet to take it, so that the two lists are not known.</param>
internal sealed record CancelledAnswer(ImmutableArray<string> Cancelled, ImmutableArray<string> TooLate, bool Pending);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, WriteIndented = true,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow)]
[JsonSerializable(typeof(Selection))]
[JsonSerializable(typeof(FleetStatus))]
[JsonSerializable(typeof(ReviewAnswer))]
[JsonSerializable(typeof(ArmedAnswer))]
[JsonSerializable(typeof(CancelledAnswer))]
[JsonSerializable(typeof(Dictionary<string, string>))]
internal sealed partial class ApiJson : JsonSerializerContext;
