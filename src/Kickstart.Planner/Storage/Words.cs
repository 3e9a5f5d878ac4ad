namespace Kickstart.Planner.Storage;

/// <summary>Pieces of messages and of command lines.</summary>
internal static class Words
{
    /// <summary>"a, b and c", cut short when there are many.</summary>
    public static string List<T>(IEnumerable<T> items, int most = 8)
    {
        var all = items.ToList();
        var shown = all.Take(most).Select(item => $"{item}").Concat(all.Count > most ? [$"{all.Count - most} more"] : []).ToList();
        return shown.Count < 2 ? string.Concat(shown) : $"{string.Join(", ", shown[..^1])} and {shown[^1]}";
    }

    /// <summary>"-L", "value", or nothing without a value.</summary>
    public static string[] Option(string name, object? value) => value is null ? [] : [name, $"{value}"];

    /// <summary>"--name=value", or nothing without a value.</summary>
    public static string[] Setting(string name, object? value) => value is null ? [] : [$"{name}={value}"];

    public static string Count(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    /// <summary>"line 3" or "lines 3, 4 and 7".</summary>
    public static string Lines(IEnumerable<int> lines) =>
        lines.Distinct().Order().ToList() is var all && all.Count == 1 ? $"line {all[0]}" : $"lines {List(all)}";
}
