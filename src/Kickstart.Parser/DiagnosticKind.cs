namespace Kickstart.Parser;

/// <summary>A diagnostic code, declared once as a static field; the page of codes is made from those fields.</summary>
internal sealed record DiagnosticKind(string Code, Severity Severity, string Meaning)
{
    public Diagnostic At(SourceSpan? span, string message, string? help = null) => new(Severity, Code, message, span, help);
}
