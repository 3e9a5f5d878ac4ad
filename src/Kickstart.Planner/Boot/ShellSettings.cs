using System.Text.RegularExpressions;

namespace Kickstart.Planner.Boot;

/// <summary>Files of <c>KEY=value</c> lines that a shell reads, such as os-release and /etc/default/grub.</summary>
internal static partial class ShellSettings
{
    /// <summary>The last value given to a key, without its quotes. Only its own earlier value is expanded in it.</summary>
    public static string? Get(string text, string key) => text.Split('\n').Select(Bare).Where(line => Assigns(line, key))
        .Select(line => Unquote(line[(key.Length + 1)..]))
        .Aggregate((string?)null, (earlier, value) =>
            Variable().Replace(value, use => use.Groups[1].Value == key ? earlier ?? "" : use.Value));

    /// <summary>The text with these keys assigned at its end, and nowhere else.</summary>
    public static string Set(string text, IReadOnlyList<(string Key, string Value)> settings)
    {
        var kept = text.TrimEnd('\n').Split('\n').Where(line => !settings.Any(setting => IsWholeAssignment(Bare(line), setting.Key)));
        string[] lines = [.. text.Length == 0 ? [] : kept, .. settings.Select(setting => $"{setting.Key}={Quote(setting.Value)}")];
        return string.Join('\n', lines) + "\n";
    }

    private static string Unquote(string value) =>
        value is ['"' or '\'', ..] && value.IndexOf(value[0], 1) is > 0 and var end ? value[1..end] : value.Split(' ', '\t')[0];

    // Double quotes, because the distributions' own tools edit these files and expect them.
    private static string Quote(string value) =>
        $"\"{string.Concat(value.Select(letter => letter is '"' or '\\' or '$' or '`' ? $"\\{letter}" : $"{letter}"))}\"";

    // Taking away the first line of a value that runs on would break the file; ours comes later and wins anyway.
    private static bool IsWholeAssignment(string line, string key) =>
        Assigns(line, key) && !line.EndsWith('\\') && line.Count(letter => letter is '"' or '\'') % 2 == 0;

    private static string Bare(string line) =>
        line.Trim() is var bare && bare.StartsWith("export ", StringComparison.Ordinal) ? bare[7..] : bare;

    private static bool Assigns(string line, string key) => line.StartsWith(key + "=", StringComparison.Ordinal);

    [GeneratedRegex(@"\$\{?(\w+)(?::?-)?\}?")]
    private static partial Regex Variable();
}
