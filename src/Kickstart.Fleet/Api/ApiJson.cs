using System.Text.Json.Serialization;

namespace Kickstart.Fleet.Api;

/// <summary>The body of a request to review or to arm some hosts.</summary>
internal sealed record Selection(string[]? Hosts = null, string[]? Tags = null, bool All = false, string? Expect = null,
    int? Parallel = null, int? MaxFailures = null, int? Hours = null, bool SkipOs = false, int? Canary = null, int? BootMinutes = null);

/// <param name="Rollout">Also the hosts whose install in that rollout is open.</param>
internal sealed record CancelRequest(
    string[]? Hosts = null, string[]? Tags = null, bool All = false, long? Rollout = null, bool Force = false);

/// <param name="Action">"status", "on", "off" or "cycle".</param>
internal sealed record PowerRequest(string Action, string[]? Hosts = null, string[]? Tags = null, bool All = false, bool Discover = false);

/// <summary>The row that a discovered machine gets, or is previewed with.</summary>
internal sealed record NamingRequest(
    string Name, string? Profile = null, string[]? Tags = null, Dictionary<string, string>? Variables = null);

internal sealed record ArmedAnswer(long Rollout, ImmutableArray<string> Hosts);

/// <param name="Abandoned">The hosts that had their file, and were given up on by force.</param>
/// <param name="Pending">Whether the database has yet to take it, so that the lists are not known.</param>
internal sealed record CancelledAnswer(
    ImmutableArray<string> Cancelled, ImmutableArray<string> TooLate, ImmutableArray<string> Abandoned, bool Pending);

internal sealed record PowerAnswer(ImmutableArray<PowerResult> Hosts);

/// <param name="Place">The file and the line.</param>
internal sealed record Mistake(string? Place, string Message, string? Help);

/// <summary>What every view of the page needs.</summary>
/// <param name="Discovery">The profile that unknown machines boot; null when discovery is off.</param>
/// <param name="Profiles">Those that have a kickstart file.</param>
/// <param name="Behind">Whether the mistakes keep the latest edit from taking effect.</param>
/// <param name="Revision">Changes when a file of the folder or an inventory does.</param>
internal sealed record FleetSummary(string Caller, string Role, string BootUrl, string? Discovery, ImmutableArray<string> Profiles,
    ImmutableArray<Mistake> Mistakes, int MistakeCount, bool Behind, string Revision);

/// <param name="Controller">Its protocol and its address.</param>
/// <param name="History">Its installs, the latest first.</param>
internal sealed record HostDetail(HostStatus Status, string? Uuid, string? Controller, Hardware? Hardware,
    ImmutableArray<InstallStatus> History);

/// <param name="Host">The host that it is, once one names it.</param>
internal sealed record MachineDetail(DiscoveredMachine Machine, string? Host, Hardware? Hardware);

/// <param name="Picture">SVG; null when the plan would fail.</param>
internal sealed record MachinePreview(ReviewAnswer Review, string? Picture);

internal sealed record RolloutList(ImmutableArray<RolloutStatus> Rollouts);

/// <param name="Matching">How many of its installs are in the phase that was asked for, on all pages.</param>
internal sealed record RolloutDetail(RolloutStatus Status, int Matching, ImmutableArray<InstallStatus> Installs);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, WriteIndented = true,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Selection))]
[JsonSerializable(typeof(CancelRequest))]
[JsonSerializable(typeof(PowerRequest))]
[JsonSerializable(typeof(NamingRequest))]
[JsonSerializable(typeof(FleetSummary))]
[JsonSerializable(typeof(FleetStatus))]
[JsonSerializable(typeof(HostDetail))]
[JsonSerializable(typeof(MachineDetail))]
[JsonSerializable(typeof(MachinePreview))]
[JsonSerializable(typeof(RolloutList))]
[JsonSerializable(typeof(RolloutDetail))]
[JsonSerializable(typeof(ReviewAnswer))]
[JsonSerializable(typeof(ArmedAnswer))]
[JsonSerializable(typeof(CancelledAnswer))]
[JsonSerializable(typeof(PowerAnswer))]
[JsonSerializable(typeof(Dictionary<string, string>))]
internal sealed partial class ApiJson : JsonSerializerContext;
