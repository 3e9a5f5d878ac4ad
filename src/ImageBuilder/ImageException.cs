namespace Kickstart.Images;

/// <summary>Ends a build or a rehearsal for a cause that we can name.</summary>
internal sealed class ImageException(Diagnostic diagnostic) : Exception(diagnostic.Message)
{
    public ImageException(DiagnosticKind kind, string message, string? help = null)
        : this(kind.At(null, message, help))
    {
    }

    public Diagnostic Diagnostic { get; } = diagnostic;
}
