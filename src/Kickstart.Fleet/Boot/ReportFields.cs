using System.Text.Json;

namespace Kickstart.Fleet.Boot;

/// <summary>Reads the fields of an event. A host may send anything: it is cut to size and kept as printable text.</summary>
internal static class ReportFields
{
    public const int MaxSummary = 300;

    public static JsonElement Field(this JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out var value) ? value : default;

    public static JsonElement[] Items(this JsonElement parent, string name) =>
        parent.Field(name) is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : [];

    public static int? Number(this JsonElement parent, string name) =>
        parent.Field(name) is { ValueKind: JsonValueKind.Number } value && value.TryGetInt32(out var number) ? number : null;

    public static string Text(this JsonElement parent, string name, int limit = MaxSummary) => parent.Field(name).AsText(name, limit);

    public static string AsText(this JsonElement value, string name, int limit = MaxSummary)
    {
        try
        {
            var text = value.ValueKind == JsonValueKind.String ? value.GetString()! : "";
            return string.Join('\n', text[..Math.Min(text.Length, limit)].Replace("\t", "    ", StringComparison.Ordinal)
                .Split('\n').Select(line => Wording.Printable(line.TrimEnd('\r'))));
        }
        catch (InvalidOperationException)
        {
            throw new JsonException($"\"{name}\" is not valid Unicode");
        }
    }
}
