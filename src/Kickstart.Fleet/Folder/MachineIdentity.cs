namespace Kickstart.Fleet;

/// <summary>What a machine says of itself when it boots from the network. Nothing proves it.</summary>
internal sealed record MachineIdentity(string Mac, string? Serial, string? Uuid)
{
    private const int MaxSerial = 128;

    public IEnumerable<string> Keys => KeysOf(Mac, Serial, Uuid);

    public static MachineIdentity? From(string? mac, string? serial, string? uuid) => ParseMac(mac ?? "") is { } address
        ? new(address, serial?.Trim() is { Length: > 0 and <= MaxSerial } text ? Wording.Printable(text) : null, ParseUuid(uuid ?? ""))
        : null;

    public static IEnumerable<string> KeysOf(string? mac, string? serial, string? uuid) =>
        new[] { ("MAC address", mac), ("serial", serial?.ToUpperInvariant()), ("UUID", uuid) }
            .Where(key => key.Item2 is not null).Select(key => $"{key.Item1} {key.Item2}");

    /// <summary>Takes colons, dashes, Cisco's dots or no separator, and gives lower case with colons.</summary>
    public static string? ParseMac(string text) =>
        string.Concat(text.Trim().Split(':', '-', '.')) is { Length: 12 } digits && digits.All(char.IsAsciiHexDigit)
            ? string.Join(':', digits.ToLowerInvariant().Chunk(2).Select(pair => new string(pair)))
            : null;

    /// <summary>Firmware with no UUID of its own gives all zeros or all ones, which identify nothing.</summary>
    public static string? ParseUuid(string text) =>
        Guid.TryParse(text, out var uuid) && uuid != Guid.Empty && uuid != Guid.AllBitsSet ? uuid.ToString() : null;
}
