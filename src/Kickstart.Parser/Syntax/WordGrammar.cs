using Superpower;
using Superpower.Model;
using Superpower.Parsers;
using static Kickstart.Parser.Syntax.Terminals;

namespace Kickstart.Parser.Syntax;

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

internal readonly record struct RawWord(int Start, int End, Piece[][] Parts)
{
    public IEnumerable<Piece> Pieces => Parts.SelectMany(part => part);
}

/// <summary>
/// Splits a command into words as a POSIX shell does. It accepts any text, and marks faults as pieces:
/// Superpower's own messages quote the input, which may be a passphrase.
/// </summary>
internal static class WordGrammar
{
    private const string BlankCharacters = " \t\f\v";

    private static readonly TextParser<TextSpan> Blanks = RunOf(BlankCharacters);
    private static readonly TextParser<TextSpan> MaybeBlanks = Blanks.OptionalOrDefault();
    private static readonly TextParser<TextSpan> Backslash = One("\\");
    private static readonly TextParser<TextSpan> Continuation = Backslash.IgnoreThen(MaybeBlanks).IgnoreThen(One("\n")).Try();

    private static readonly TextParser<Piece> Variable =
        One("{").IgnoreThen(One("{"))
            .IgnoreThen(Span.WithAll(IsNameCharacter).Between(MaybeBlanks, MaybeBlanks.IgnoreThen(Span.EqualTo("}}"))))
            .As(PieceKind.Variable).Try();

    private static readonly TextParser<Piece> Bare = RunUpTo(BlankCharacters + "\n\\'\"{").As(PieceKind.Bare);

    private static readonly TextParser<Piece> Unquoted =
        Bare
            .Or(Continuation.As(PieceKind.Join))
            .Or(Backslash.IgnoreThen(Span.Length(1)).As(PieceKind.Literal).Try())
            .Or(Variable)
            .Or(One("{\\").As(PieceKind.Bare));

    private static readonly TextParser<Piece> EscapeInDoubleQuotes = Backslash.IgnoreThen(One("\"\\$`")).As(PieceKind.Literal).Try();

    private static readonly TextParser<Piece[][]> Parts =
        Unquoted.AtLeastOnce()
            .Or(Quoted("'", Inside("'", PieceKind.Literal)))
            .Or(Quoted("\"", EscapeInDoubleQuotes.Or(Inside("\"", PieceKind.DoubleQuoted))))
            .AtLeastOnce();

    private static readonly TextParser<Unit> Gap = Blanks.Or(Continuation).IgnoreMany();

    private static readonly TextParser<RawWord[]> Words =
        Gap.IgnoreThen(Parse.Sequence<RawWord, Unit>(Word, Gap).Select(pair => pair.Item1).Many());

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
        static string AsWritten(Piece piece) => piece.Kind == PieceKind.Variable ? $"{{{{{piece.Text}}}}}" : $"{piece.Text}";
        var words = Split(new TextSpan(text)).Words;
        return words.Any(word => word.Pieces.Any(piece => piece.Kind == PieceKind.UnclosedQuote))
            ? null
            : Array.ConvertAll(words, word => string.Concat(word.Pieces.Select(AsWritten)));
    }

    /// <summary>A word with its place. One that starts with "#" is a comment.</summary>
    private static Result<RawWord> Word(TextSpan input) =>
        !input.IsAtEnd && input[0] != '#' && PartsOf(input) is { HasValue: true } parts
            ? Result.Value(new RawWord(input.Position.Absolute, parts.Remainder.Position.Absolute, parts.Value), input, parts.Remainder)
            : Result.Empty<RawWord>(input);

    // Most words are one bare piece, and the full rule would try every other kind of piece at their end.
    private static Result<Piece[][]> PartsOf(TextSpan input) =>
        Bare(input) is { HasValue: true, Remainder: { IsAtEnd: false } rest } bare && rest[0] is ' ' or '\n'
            ? Result.Value<Piece[][]>([[bare.Value]], input, rest)
            : Parts(input);

    private static TextParser<Piece> Inside(string quote, PieceKind kind) =>
        RunUpTo(quote + "\n\\{").As(kind).Or(Continuation.As(PieceKind.Join)).Or(Variable).Or(One("{\\").As(kind));

    private static TextParser<Piece[]> Quoted(string quote, TextParser<Piece> content) =>
        Parse.Sequence(One(quote), content.Many(), One(quote).Value(true).OptionalOrDefault())
            .Select(quoted => quoted is (_, var inside, true) ? inside : [new Piece(PieceKind.UnclosedQuote, quoted.Item1)]);

    private static TextParser<Piece> As(this TextParser<TextSpan> text, PieceKind kind) => text.Select(span => new Piece(kind, span));
}
