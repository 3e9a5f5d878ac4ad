namespace Kickstart.Parser;

/// <summary>How much a diagnostic matters.</summary>
public enum Severity
{
    /// <summary>Worth knowing.</summary>
    Note,

    /// <summary>The run goes on, perhaps not as its author expects.</summary>
    Warning,

    /// <summary>The run is refused.</summary>
    Error,
}

/// <summary>A finding: where it is, what it is and what to do about it.</summary>
/// <param name="Severity">How much it matters.</param>
/// <param name="Code">A code such as <c>KS0102</c>, which never changes meaning.</param>
/// <param name="Message">The cause.</param>
/// <param name="Span">The place, when a line is to blame.</param>
/// <param name="Help">The fix.</param>
public sealed record Diagnostic(Severity Severity, string Code, string Message, SourceSpan? Span, string? Help)
{
    /// <summary>Other lines that take part, such as the first use of a name.</summary>
    public ImmutableArray<SourceSpan> Related { get; init; } = [];

    /// <summary>The finding as a compiler would print it: place, cause, the source line with a marker, and the fix.</summary>
    public string Render() => DiagnosticText.Render(this);
}
