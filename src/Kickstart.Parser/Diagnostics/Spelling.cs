namespace Kickstart.Parser;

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
            if (Math.Abs(other.Length - letters.Length) < least && Distance(letters, other) is var distance && distance < least)
            {
                (nearest, least) = (candidate, distance);
            }
        }

        return nearest;
    }

    /// <summary>"did you mean ...?", or else the other advice.</summary>
    public static string Suggest(string word, IEnumerable<string> candidates, string otherwise) =>
        Nearest(word, candidates) is { } nearest ? $"did you mean {UserText.Quote(nearest)}?" : otherwise;

    /// <summary>Edits between two words, where swapping neighbours is one edit and letter case is none.</summary>
    private static int Distance(ReadOnlySpan<char> left, ReadOnlySpan<char> right)
    {
        var width = right.Length + 1;
        Span<int> table = stackalloc int[(left.Length + 1) * width];
        for (var row = 0; row <= left.Length; row++)
        {
            for (var column = 0; column < width; column++)
            {
                var at = (row * width) + column;
                table[at] = row == 0 || column == 0
                    ? row + column
                    : Math.Min(
                        Math.Min(table[at - 1], table[at - width]) + 1, table[at - width - 1] + Cost(left[row - 1], right[column - 1]));
                if (row > 1 && column > 1 && Cost(left[row - 1], right[column - 2]) + Cost(left[row - 2], right[column - 1]) == 0)
                {
                    table[at] = Math.Min(table[at], table[at - (2 * width) - 2] + 1);
                }
            }
        }

        return table[^1];
    }

    private static int Cost(char left, char right) => char.ToLowerInvariant(left) == char.ToLowerInvariant(right) ? 0 : 1;
}
