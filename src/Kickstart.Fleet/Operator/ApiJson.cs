using System.Text.Json.Serialization;

namespace Kickstart.Fleet;

/// <summary>The body of a request about some hosts.</summary>
internal sealed record Selection(string[]? Hosts = null, string[]? Tags = null, bool All = false, string? Expect = null,
    int? Parallel = null, int? MaxFailures = null, int? Hours = null);

internal sealed record ReviewGroup(ImmutableArray<string> Hosts, ImmutableArray<string> Plans, string Preview);

internal sealed record ReviewFailure(string Host, ImmutableArray<string> Reasons);

internal sealed record ReviewAnswer(int Version, string Id, ImmutableArray<ReviewGroup> Groups, ImmutableArray<ReviewFailure> Failing)
{
    public static ReviewAnswer From(Review review) => new(1, review.Id,
        [.. review.Groups.Select(group =>
            new ReviewGroup([.. group.Select(plan => plan.Host.Name)], [.. group.Select(plan => plan.Plan.Id)],
                TextPreview.Render(group[0].Plan)))],
        [.. review.Failing.Select(plan => new ReviewFailure(plan.Host.Name, [.. plan.Refusals.Select(refusal => refusal.Render())]))]);
}

internal sealed record ArmedAnswer(long Rollout, ImmutableArray<string> Hosts);

internal sealed record CancelledAnswer(ImmutableArray<string> Cancelled);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, WriteIndented = true,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow)]
[JsonSerializable(typeof(Selection))]
[JsonSerializable(typeof(FleetStatus))]
[JsonSerializable(typeof(ReviewAnswer))]
[JsonSerializable(typeof(ArmedAnswer))]
[JsonSerializable(typeof(CancelledAnswer))]
[JsonSerializable(typeof(Dictionary<string, string>))]
internal sealed partial class ApiJson : JsonSerializerContext;
