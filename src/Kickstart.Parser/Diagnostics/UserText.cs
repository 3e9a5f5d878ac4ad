namespace Kickstart.Parser.Diagnostics;

/// <summary>Puts a user's text into a message.</summary>
internal static class UserText
{
    private const int LongestQuote = 80;

    /// <summary>In quotes, cut short, and without any secret that a typo has run into it.</summary>
    public static string Quote(string text)
    {
        var shown = SecretText.Redact(text);
        return $"'{Printable(shown.Length > LongestQuote ? shown[..LongestQuote] + "..." : shown)}'";
    }

    /// <summary>"a, b or c".</summary>
    public static string Either(IEnumerable<string> choices) =>
        choices.ToArray() is [.. { Length: > 0 } others, var last] ? $"{string.Join(", ", others)} or {last}" : string.Concat(choices);

    /// <summary>The same length of text, with nothing that would steer a terminal or break an encoder.</summary>
    public static string Printable(string text) =>
        !text.AsSpan().ContainsAnyExceptInRange(' ', '~') ? text : string.Create(text.Length, text, (shown, source) =>
        {
            for (var index = 0; index < source.Length; index++)
            {
                shown[index] = source[index] == '\t' ? ' ' : IsUnprintable(source, index) ? '\uFFFD' : source[index];
            }
        });

    public static bool IsUnprintable(ReadOnlySpan<char> text, int index) =>
        (char.IsControl(text[index]) && text[index] != '\t')
        || (char.IsHighSurrogate(text[index]) && !(index + 1 < text.Length && char.IsLowSurrogate(text[index + 1])))
        || (char.IsLowSurrogate(text[index]) && !(index > 0 && char.IsHighSurrogate(text[index - 1])));
}
