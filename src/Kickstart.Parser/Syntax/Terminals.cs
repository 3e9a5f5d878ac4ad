using System.Buffers;
using Superpower;
using Superpower.Model;

namespace Kickstart.Parser.Syntax;

/// <summary>
/// Terminals for the grammar. Superpower's own step a character at a time, and at every miss build a list of what was expected,
/// which we never show. These keep only the offset true: lines and columns come from <see cref="Statement"/>.
/// </summary>
internal static class Terminals
{
    public static TextParser<TextSpan> One(string characters) =>
        input => Take(input, !input.IsAtEnd && characters.Contains(input[0]) ? 1 : 0);

    public static TextParser<TextSpan> RunOf(string characters)
    {
        var set = SearchValues.Create(characters);
        return input => Take(input, input.AsReadOnlySpan().IndexOfAnyExcept(set) is >= 0 and var end ? end : input.Length);
    }

    public static TextParser<TextSpan> RunUpTo(string characters)
    {
        var set = SearchValues.Create(characters);
        return input => Take(input, input.AsReadOnlySpan().IndexOfAny(set) is >= 0 and var end ? end : input.Length);
    }

    private static Result<TextSpan> Take(TextSpan input, int length)
    {
        var next = new Position(input.Position.Absolute + length, input.Position.Line, input.Position.Column + length);
        return length == 0
            ? Result.Empty<TextSpan>(input)
            : Result.Value(input.First(length), input, new TextSpan(input.Source!, next, input.Length - length));
    }
}
