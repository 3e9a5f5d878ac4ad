using Kickstart.Parser;

namespace Kickstart.Planner;

/// <summary>What a plan does between mounting and releasing, and how it ends.</summary>
internal sealed record InstallPlan
{
    /// <summary>Each comes after the one before it. The first waits for nothing yet.</summary>
    public ImmutableArray<PlanAction> Actions { get; init; } = [];

    /// <summary>Null when the file has no power command.</summary>
    public Power? Power { get; init; }

    public ImmutableArray<string> Intentions { get; init; } = [];

    public ImmutableArray<Diagnostic> Diagnostics { get; init; } = [];

    public ImmutableArray<Diagnostic> ApplyBlockers { get; init; } = [];

    public Requirements Requires { get; init; } = Requirements.None;
}

internal static class InstallPlanner
{
    /// <summary>All that any install may need besides its storage.</summary>
    public static Requirements Everything { get; } = new(["dd", "efibootmgr", "kexec", "sfdisk"], ["efivarfs"]);

    public static InstallPlan Plan(Document document, Inventory machine, ImmutableArray<Device> devices, PlanOptions options) => new();
}
