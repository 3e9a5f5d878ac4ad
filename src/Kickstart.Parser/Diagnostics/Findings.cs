namespace Kickstart.Parser.Diagnostics;

/// <summary>Collects the diagnostics and omissions of one parse.</summary>
internal sealed class Findings
{
    private readonly List<Diagnostic> diagnostics = [];

    public List<Omission> Omissions { get; } = [];

    public int ErrorCount { get; private set; }

    /// <summary>Whether a limit was passed, after which nothing more is read or reported.</summary>
    public bool Stopped { get; private set; }

    public void Add(DiagnosticKind kind, SourceSpan? span, string message, string help, SourceSpan? related = null)
    {
        if (kind.Severity == Severity.Error && ErrorCount == Limits.Errors)
        {
            Stop(span, $"more than {Limits.Errors:N0} errors", "check that this is a kickstart file");
        }

        // A warning for each of very many lines says no more than the first ones do.
        if (!Stopped && (kind.Severity == Severity.Error || diagnostics.Count < Limits.Diagnostics))
        {
            diagnostics.Add(kind.At(span, message, help) with { Related = related is null ? [] : [related] });
            ErrorCount += kind.Severity == Severity.Error ? 1 : 0;
        }
    }

    public void Stop(SourceSpan? span, string what, string help)
    {
        if (!Stopped)
        {
            diagnostics.Add(ParserCodes.Limit.At(span, $"past a limit: {what}", help));
            (Stopped, ErrorCount) = (true, ErrorCount + 1);
        }
    }

    public void Omit(string what, OmissionKind kind, SourceSpan span, string? help = null)
    {
        Omissions.Add(new Omission(what, kind, span));
        var message = kind == OmissionKind.RefusesPlan
            ? $"'{what}' is not carried out, and 'plan' refuses the file because that affects disks or data protection"
            : $"'{what}' is not carried out";
        var usualHelp = kind switch
        {
            OmissionKind.RefusesPlan => "remove it; a %pre or %post script can do its work",
            OmissionKind.RefusesApply => "'apply' needs a 'liveimg' line beside it, or 'url' and %packages in its place",
            _ => "set this up in the image or in %post",
        };
        Add(ParserCodes.NotCarriedOut, span, message, help ?? usualHelp);
    }

    public ImmutableArray<Diagnostic> InTextOrder() =>
        [.. diagnostics.OrderBy(found => Place(found.Span), Comparer<int[]>.Create(Compare))];

    private static int[] Place(SourceSpan? span) => span is null ? [] : [.. Place(span.IncludedFrom), span.Line, span.Column];

    private static int Compare(int[] left, int[] right) => left.AsSpan().SequenceCompareTo(right);
}
