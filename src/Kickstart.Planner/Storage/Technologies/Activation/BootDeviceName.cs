using System.Globalization;
using System.Text;

namespace Kickstart.Planner.Storage.Technologies.Activation;

/// <summary>A block device as kernel arguments name one: a path, or LABEL=, UUID=, PARTLABEL= or PARTUUID=.</summary>
/// <param name="Tag">Null for a path.</param>
internal sealed record BootDeviceName(string? Tag, string Value)
{
    public static BootDeviceName Parse(string text) => text.Split('=', 2) switch
    {
        _ when text.StartsWith("/dev/", StringComparison.Ordinal) => new(null, text),
        [("LABEL" or "UUID" or "PARTLABEL" or "PARTUUID") and var tag, { Length: > 0 } value] => new(tag, Unescape(value)),
        _ => throw new FormatException("expected a device: /dev/..., LABEL=, UUID=, PARTLABEL= or PARTUUID="),
    };

    /// <summary>Undoes udev's <c>\x20</c> escapes, which are also how a label with a space is put on a command line.</summary>
    public static string Unescape(string text)
    {
        var (source, plain) = (Encoding.UTF8.GetBytes(text), new List<byte>());
        for (var at = 0; at < source.Length; at++)
        {
            if (source.AsSpan(at) is [(byte)'\\', (byte)'x', _, _, ..]
                && byte.TryParse(source.AsSpan(at + 2, 2), NumberStyles.AllowHexSpecifier, null, out var escaped))
            {
                plain.Add(escaped);
                at += 3;
            }
            else
            {
                plain.Add(source[at]);
            }
        }

        return Encoding.UTF8.GetString([.. plain]);
    }

    // A member of an array or a pool carries the label and UUID of the whole, and must not be taken for it.
    public bool Matches(UdevDevice device) => Tag switch
    {
        null => device.Path == Value || device.Links.Contains(Value),
        "LABEL" => !device.IsMember && device.Label == Value,
        "UUID" => !device.IsMember && Value.Equals(device.Uuid, StringComparison.OrdinalIgnoreCase),
        "PARTLABEL" => Unescape(device["ID_PART_ENTRY_NAME"]) == Value,
        _ => Value.Equals(device["ID_PART_ENTRY_UUID"], StringComparison.OrdinalIgnoreCase),
    };

    public override string ToString() => Tag is null ? Value : $"{Tag}={Value}";
}
