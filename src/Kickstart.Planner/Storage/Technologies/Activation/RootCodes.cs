namespace Kickstart.Planner.Storage.Technologies.Activation;

/// <summary>What can go wrong while a root is brought up at boot.</summary>
internal static class RootCodes
{
    public static readonly DiagnosticKind StaysLocked = new("KS1009", Severity.Error, "An encrypted device could not be unlocked.");
    public static readonly DiagnosticKind BadRoot = new("KS1010", Severity.Error, "The root does not mount, or holds no init.");
    public static readonly DiagnosticKind Degraded = new("KS1014", Severity.Warning, "The root starts without one of its disks.");
}
