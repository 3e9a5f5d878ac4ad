namespace Kickstart.Planner.Sources.Packages;

/// <summary>Hears how the build of an OS image gets on.</summary>
/// <param name="Stage">Gets a line as each stage begins.</param>
/// <param name="Progress">Gets lines of which each replaces the one before.</param>
/// <param name="Report">Gets warnings, and all errors but the one that is thrown.</param>
internal sealed record OsBuildListener(Action<string> Stage, Action<string> Progress, Action<Diagnostic> Report);
