using Superpower;
using Superpower.Model;
using Superpower.Parsers;

namespace Kickstart.Parser;

internal enum PieceKind
{
    Bare,
    DoubleQuoted,

    /// <summary>In single quotes or after a backslash.</summary>
    Literal,
    Variable,
    UnclosedQuote,

    /// <summary>A continued line end, which stands for nothing.</summary>
    Join,
}

/// <summary>A run of a word. For a variable, the text is its name.</summary>
internal readonly record struct Piece(PieceKind Kind, TextSpan Text);

internal readonly record struct RawWord(int Start, int End, Piece[][] Parts);

/// <summary>
/// Splits a command into words as a POSIX shell does. It accepts any text, and marks faults as pieces:
/// Superpower's own messages quote the input, which may be a passphrase.
/// </summary>
internal static class WordGrammar
{
    private static readonly TextParser<TextSpan> Blanks = Span.WithAll(IsBlank);
    private static readonly TextParser<char> Backslash = Character.EqualTo('\\');

    private static readonly TextParser<TextSpan> Continuation =
        Span.MatchedBy(Backslash.IgnoreThen(Blanks.OptionalOrDefault()).IgnoreThen(Character.EqualTo('\n'))).Try();

    private static readonly TextParser<Piece> Variable =
        Span.WithAll(IsNameCharacter)
            .Between(Span.EqualTo("{{").IgnoreThen(Blanks.OptionalOrDefault()), Blanks.OptionalOrDefault().IgnoreThen(Span.EqualTo("}}")))
            .As(PieceKind.Variable).Try();

    private static readonly TextParser<Piece> Unquoted =
        Span.WithoutAny(character => IsBlank(character) || character is '\n' or '\\' or '\'' or '"' or '{').As(PieceKind.Bare)
            .Or(Continuation.As(PieceKind.Join))
            .Or(Backslash.IgnoreThen(Span.Length(1)).As(PieceKind.Literal).Try())
            .Or(Variable)
            .Or(Span.MatchedBy(Character.In('{', '\\')).As(PieceKind.Bare));

    private static readonly TextParser<Piece> EscapeInDoubleQuotes =
        Backslash.IgnoreThen(Span.MatchedBy(Character.In('"', '\\', '$', '`'))).As(PieceKind.Literal).Try();

    private static readonly TextParser<Piece[][]> Parts =
        Unquoted.AtLeastOnce()
            .Or(Quoted('\'', Inside('\'', PieceKind.Literal)))
            .Or(Quoted('"', EscapeInDoubleQuotes.Or(Inside('"', PieceKind.DoubleQuoted))))
            .AtLeastOnce();

    private static readonly TextParser<Unit> Gap = Blanks.Or(Continuation).IgnoreMany();

    private static readonly TextParser<RawWord[]> Words =
        Gap.IgnoreThen(Parse.Not(Character.EqualTo('#')).IgnoreThen<Unit, RawWord>(Located).Then(word => Gap.Value(word)).Many());

    public static bool IsBlank(char character) => character is ' ' or '\t' or '\f' or '\v';

    public static bool IsNameCharacter(char character) => char.IsAsciiLetterOrDigit(character) || character == '_';

    /// <summary>
    /// The words of the command at the start of the input, and where it stops: at a comment or the end of its last line.
    /// </summary>
    public static (RawWord[] Words, int End) Split(TextSpan input)
    {
        var result = Words(input);
        return (result.Value, result.Remainder.Position.Absolute);
    }

    /// <summary>The words of a value that holds a command line of its own; null when a quote is not closed.</summary>
    public static string[]? SplitText(string text)
    {
        var words = Array.ConvertAll(Split(new TextSpan(text)).Words, word => word.Parts.SelectMany(part => part).ToArray());
        return words.Any(pieces => pieces.Any(piece => piece.Kind == PieceKind.UnclosedQuote))
            ? null
            : Array.ConvertAll(
                words,
                pieces =>
                    string.Concat(pieces.Select(piece => piece.Kind == PieceKind.Variable ? $"{{{{{piece.Text}}}}}" : $"{piece.Text}")));
    }

    private static Result<RawWord> Located(TextSpan input) =>
        Parts(input) is var parts && parts.HasValue
            ? Result.Value(new RawWord(input.Position.Absolute, parts.Remainder.Position.Absolute, parts.Value), input, parts.Remainder)
            : Result.Empty<RawWord>(input);

    private static TextParser<Piece> Inside(char quote, PieceKind kind) =>
        Span.WithoutAny(character => character == quote || character is '\n' or '\\' or '{').As(kind)
            .Or(Continuation.As(PieceKind.Join))
            .Or(Variable)
            .Or(Span.MatchedBy(Character.In('{', '\\')).As(kind));

    private static TextParser<Piece[]> Quoted(char quote, TextParser<Piece> content)
    {
        var mark = Span.EqualTo(quote);
        var (pieces, closing) = (content.Many(), mark.Value(true).OptionalOrDefault());
        return from open in mark
               from inside in pieces
               from closed in closing
               select closed ? inside : [new Piece(PieceKind.UnclosedQuote, open)];
    }

    private static TextParser<Piece> As(this TextParser<TextSpan> text, PieceKind kind) => text.Select(span => new Piece(kind, span));
}
