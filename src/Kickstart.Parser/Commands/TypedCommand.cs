namespace Kickstart.Parser.Commands;

/// <summary>A command that we act on, with its values parsed and checked.</summary>
internal abstract record TypedCommand(Command Source)
{
    /// <summary>The command's keyword.</summary>
    public SourceSpan Span => Source.Span;

    /// <summary>Where an option stands, by its main name ("--size"); the keyword when it was not given.</summary>
    public SourceSpan SpanOf(string option) => Source.Find(option)?.Span ?? Span;

    /// <summary>Where an argument stands, from 0; the keyword when there is none.</summary>
    public SourceSpan SpanOf(int argument) => argument < Source.Arguments.Length ? Source.Arguments[argument].Span : Span;
}
