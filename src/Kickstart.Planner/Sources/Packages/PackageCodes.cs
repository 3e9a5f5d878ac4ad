namespace Kickstart.Planner.Sources.Packages;

/// <summary>What keeps an OS from being built from a file's packages.</summary>
internal static class PackageCodes
{
    public static readonly DiagnosticKind NoSource = new("KS0730", Severity.Error, "The file does not say where its packages come from.");
    public static readonly DiagnosticKind NeedsMedia = new("KS0731", Severity.Error, "The packages are on a medium, and need --media.");
    public static readonly DiagnosticKind NeedsKey = new("KS0732", Severity.Error, "Neither a key nor https vouches for a repository.");
    public static readonly DiagnosticKind BadLine = new("KS0733", Severity.Error, "A repository or a package is written wrongly.");
    public static readonly DiagnosticKind Missing = new("KS0734", Severity.Error, "No repository has a package or a group.");
    public static readonly DiagnosticKind LeftOut = new("KS0735", Severity.Warning, "--ignoremissing leaves out a package or a group.");
    public static readonly DiagnosticKind Unresolvable = new("KS0736", Severity.Error, "The packages cannot be installed together.");
    public static readonly DiagnosticKind Unreachable = new("KS0737", Severity.Error, "A repository or its key cannot be read or verified.");
    public static readonly DiagnosticKind Failed = new("KS0738", Severity.Error, "Installing the packages into the image failed.");
    public static readonly DiagnosticKind NotHere = new("KS0739", Severity.Error, "The OS image cannot be built on this machine.");
    public static readonly DiagnosticKind NoUpdates = new("KS0740", Severity.Warning, "The new system has no archive of security updates.");
    public static readonly DiagnosticKind NeedsImage = new("KS0741", Severity.Warning, "An embedded file lists packages, and has no image.");
}
