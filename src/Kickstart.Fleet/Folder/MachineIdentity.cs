namespace Kickstart.Fleet.Folder;

/// <summary>What a machine says of itself when it boots from the network. Nothing proves it.</summary>
internal sealed record MachineIdentity(string Mac, string? Serial, string? Uuid)
{
    private const int MaxSerial = 128;

    public IEnumerable<string> Keys => KeysOf(Mac, Serial, Uuid);

    public static MachineIdentity? From(string? mac, string? serial, string? uuid) => ParseMac(mac ?? "") is { } address
        ? new(address, ParseSerial(serial ?? ""), ParseUuid(uuid ?? ""))
        : null;

    public static IEnumerable<string> KeysOf(string? mac, string? serial, string? uuid) =>
        new[] { ("MAC address", mac), ("serial", serial?.ToUpperInvariant()), ("UUID", uuid) }
            .Where(key => key.Item2 is not null).Select(key => $"{key.Item1} {key.Item2}");

    /// <summary>Takes colons, dashes, Cisco's dots or no separator, and gives lower case with colons.</summary>
    public static string? ParseMac(string text) =>
        string.Concat(text.Trim().Split(':', '-', '.')) is { Length: 12 } digits && digits.All(char.IsAsciiHexDigit)
            ? string.Join(':', digits.ToLowerInvariant().Chunk(2).Select(pair => new string(pair)))
            : null;

    /// <summary>Null for a placeholder too.</summary>
    public static string? ParseUuid(string text) =>
        Guid.TryParse(text, out var uuid) && !Placeholders.IsUuid(uuid) ? uuid.ToString() : null;

    /// <summary>Whether both have a serial, or both a UUID, and those differ.</summary>
    public bool Contradicts(MachineIdentity other) => Differ(Serial, other.Serial) || Differ(Uuid, other.Uuid);

    public override string ToString() => (Serial ?? Uuid) is null
        ? Mac
        : $"{Mac} ({Wording.Join(", ", Serial is null ? null : $"serial {Serial}", Uuid is null ? null : $"UUID {Uuid}")})";

    private static string? ParseSerial(string text) =>
        Wording.Printable(text.Trim()) is { Length: <= MaxSerial } serial && !Placeholders.IsSerial(serial) ? serial : null;

    private static bool Differ(string? one, string? other) =>
        one is not null && other is not null && !one.Equals(other, StringComparison.OrdinalIgnoreCase);
}
