namespace Kickstart.Planner.Boot;

/// <summary>A line of an image's fstab.</summary>
/// <param name="Fields">As they are written; at least three.</param>
internal sealed record FstabLine(string[] Fields)
{
    private static readonly string[] DeviceNames = ["/dev/", "UUID=", "LABEL=", "PARTUUID=", "PARTLABEL=", "ID="];

    public string Source => Unescape(Fields[0]);

    public string MountPoint => "/" + Unescape(Fields[1]).Trim('/');

    public string Type => Fields[2];

    public bool IsSwap => Type == "swap";

    /// <summary>Whether it mounts a block device.</summary>
    public bool NamesDevice => DeviceNames.Any(start => Source.StartsWith(start, StringComparison.Ordinal));

    /// <summary>Whether the system boots without it.</summary>
    public bool IsOptional => Option("nofail") is not null || Option("noauto") is not null;

    public static IEnumerable<FstabLine> Parse(string text) => text.Split('\n')
        .Select(line => line.Split([' ', '\t', '\r'], StringSplitOptions.RemoveEmptyEntries))
        .Where(fields => fields is [[not '#', ..], _, _, ..]).Select(fields => new FstabLine(fields));

    /// <summary>A mount option's value: empty for a flag, and null when it is not there.</summary>
    public string? Option(string name) => (Fields.ElementAtOrDefault(3) ?? "").Split(',').Select(option => option.Split('=', 2))
        .Where(parts => parts[0] == name).Select(parts => Unescape(parts.ElementAtOrDefault(1) ?? "")).LastOrDefault();

    private static string Unescape(string field) => field.Replace(@"\040", " ", StringComparison.Ordinal);
}
