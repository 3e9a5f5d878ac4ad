namespace Kickstart.Parser;

/// <summary>Shell patterns: <c>*</c>, <c>?</c>, <c>[a-c]</c> and <c>[!a-c]</c>. Matching never takes exponential time.</summary>
internal static class Glob
{
    public static bool IsPattern(string text) => text.AsSpan().ContainsAny('*', '?', '[');

    public static bool Matches(string pattern, string text)
    {
        var read = 0L;
        return Matches(pattern, text, ref read);
    }

    /// <summary>The same, which adds to <paramref name="read"/> the characters of the pattern that it had to read.</summary>
    public static bool Matches(string pattern, string text, ref long read)
    {
        var (at, star, resume) = (0, -1, 0);
        for (var index = 0; index < text.Length; read++)
        {
            if (at < pattern.Length && pattern[at] == '*')
            {
                at++;
                (star, resume) = (at, index);
            }
            else if (at < pattern.Length && Step(pattern, at, text[index], ref read) is > 0 and var next)
            {
                (at, index) = (next, index + 1);
            }
            else if (star >= 0)
            {
                resume++;
                (at, index) = (star, resume);
            }
            else
            {
                return false;
            }
        }

        return !pattern.AsSpan(at).ContainsAnyExcept('*');
    }

    /// <summary>Where the pattern goes on after matching one character, or 0.</summary>
    private static int Step(string pattern, int at, char character, ref long read)
    {
        var negated = at + 1 < pattern.Length && pattern[at + 1] is '!' or '^';
        var first = at + (negated ? 2 : 1);
        var close = pattern[at] == '[' && first < pattern.Length ? pattern.IndexOf(']', first + 1) : -1;
        read += pattern[at] != '[' ? 0 : (close < 0 ? pattern.Length : close) - at;
        if (close < 0)
        {
            return pattern[at] == '?' || pattern[at] == character ? at + 1 : 0;
        }

        var found = false;
        for (var index = first; index < close; index++)
        {
            var low = pattern[index];
            index += index + 2 < close && pattern[index + 1] == '-' ? 2 : 0;
            var high = pattern[index];
            found |= character >= low && character <= high;
        }

        return found != negated ? close + 1 : 0;
    }
}
