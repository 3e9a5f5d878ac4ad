namespace Kickstart.Planner.Preview;

/// <summary>Shows an argument list as a POSIX shell would need it. For people to read: we never run a shell string.</summary>
internal static class ShellWords
{
    public static string Join(params IEnumerable<string> words) => string.Join(' ', words.Select(Quote));

    public static string Quote(string word) =>
        word.Length > 0 && word.IsMadeOf("-_=+/.,:@%") ? word : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
