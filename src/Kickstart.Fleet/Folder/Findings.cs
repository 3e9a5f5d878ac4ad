namespace Kickstart.Fleet.Folder;

/// <summary>What reading a fleet folder has found. Too many errors end the reading.</summary>
internal sealed class Findings
{
    private readonly List<Diagnostic> errors = [], remarks = [];

    public bool HasErrors => errors.Count > 0;

    /// <summary>The errors and then the rest, each by its place.</summary>
    public IEnumerable<Diagnostic> InOrder => errors.Concat(remarks.Take(FleetLimits.Errors))
        .DistinctBy(finding => (finding.Span, finding.Message))
        .OrderBy(finding => (finding.Severity != Severity.Error, finding.Span?.File, finding.Span?.Line));

    public void Add(params IEnumerable<Diagnostic> found)
    {
        foreach (var finding in found)
        {
            (finding.Severity == Severity.Error ? errors : remarks).Add(errors.Count < FleetLimits.Errors
                ? finding
                : throw FleetLimits.Passed(finding.Span, $"more than {FleetLimits.Errors:N0} errors"));
        }
    }
}
