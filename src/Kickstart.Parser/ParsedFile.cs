namespace Kickstart.Parser;

/// <summary>What a parse gives.</summary>
public sealed class ParsedFile
{
    private readonly Func<string> maskedSource;

    internal ParsedFile(Document document, ImmutableArray<Diagnostic> diagnostics, Func<string> maskedSource) =>
        (Document, Diagnostics, this.maskedSource) = (document, diagnostics, maskedSource);

    /// <summary>All that was understood, also when there are errors.</summary>
    public Document Document { get; }

    /// <summary>Every finding, in the order of the text.</summary>
    public ImmutableArray<Diagnostic> Diagnostics { get; }

    /// <summary>Whether any finding is an error.</summary>
    public bool HasErrors => Document.HasErrors;

    /// <summary>The file as it was written, includes filled in and secrets masked, for the copy left on the new system.</summary>
    internal string MaskedSource() => maskedSource();
}
