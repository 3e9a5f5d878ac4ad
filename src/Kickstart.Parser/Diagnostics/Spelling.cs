namespace Kickstart.Parser.Diagnostics;

/// <summary>Finds what a misspelt word was meant to be.</summary>
internal static class Spelling
{
    private const int LongestWord = 64;

    public static string? Nearest(string word, IEnumerable<string> candidates)
    {
        var letters = word.AsSpan().TrimStart('-');
        var (nearest, least) = ((string?)null, letters.Length switch { < 2 => 1, < 6 => 2, < 10 => 3, _ => 4 });
        foreach (var candidate in candidates.Take(letters.Length > LongestWord ? 0 : Limits.Suggestions))
        {
            var other = candidate.AsSpan().TrimStart('-');
            if (Math.Abs(other.Length - letters.Length) < least && Distance(letters, other, least) is var distance && distance < least)
            {
                (nearest, least) = (candidate, distance);
            }
        }

        return nearest;
    }

    /// <summary>"did you mean ...?", or else the other advice.</summary>
    public static string Suggest(string word, IEnumerable<string> candidates, string otherwise) =>
        Nearest(word, candidates) is { } nearest ? $"did you mean {UserText.Quote(nearest)}?" : otherwise;

    /// <summary>
    /// Edits between two words, where swapping neighbours is one edit and letter case is none. Counting ends at <paramref name="enough"/>.
    /// </summary>
    private static int Distance(ReadOnlySpan<char> left, ReadOnlySpan<char> right, int enough)
    {
        while (!left.IsEmpty && !right.IsEmpty && Cost(left[0], right[0]) == 0)
        {
            left = left[1..];
            right = right[1..];
        }

        if (left.IsEmpty || right.IsEmpty || enough <= 1)
        {
            return Math.Max(left.Length, right.Length);
        }

        var rest = Math.Min(
            Distance(left[1..], right[1..], enough - 1),
            Math.Min(Distance(left[1..], right, enough - 1), Distance(left, right[1..], enough - 1)));
        var isSwap = left.Length > 1 && right.Length > 1 && Cost(left[0], right[1]) + Cost(left[1], right[0]) == 0;
        return 1 + (isSwap ? Math.Min(rest, Distance(left[2..], right[2..], enough - 1)) : rest);
    }

    private static int Cost(char left, char right) => char.ToLowerInvariant(left) == char.ToLowerInvariant(right) ? 0 : 1;
}
