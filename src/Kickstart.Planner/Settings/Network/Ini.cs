namespace Kickstart.Planner.Settings.Network;

/// <summary>The sections of a keyfile or a systemd unit.</summary>
internal static class Ini
{
    /// <summary>Leaves out each entry without a value, and the whole section when that is all of them.</summary>
    public static string[] Section(string name, params IEnumerable<(string Key, object? Value)> entries) =>
        entries.Where(entry => entry.Value is not (null or "")).Select(entry => $"{entry.Key}={entry.Value}").ToList() is [_, ..] lines
            ? ["", $"[{name}]", .. lines]
            : [];

    public static string? When(bool condition, string value) => condition ? value : null;
}
