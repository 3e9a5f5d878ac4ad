using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Kickstart.Planner.Machines;

/// <summary>A JSON value with its path, such as <c>disks[0].size</c>. A wrong type is an error that names both.</summary>
internal sealed class JsonField(JsonSource source, JsonElement element, string path)
{
    private readonly HashSet<string> asked = [];
    private Dictionary<string, JsonElement>? members;

    public string Path => path.Length == 0 ? "the inventory" : path;

    public SourceSpan Span => source.At(element);

    public JsonValueKind Kind => element.ValueKind;

    private Dictionary<string, JsonElement> Members => members ??= ReadMembers();

    /// <summary>A member of this object; null when it is absent or null.</summary>
    public JsonField? this[string name]
    {
        get
        {
            asked.Add(name);
            return Members.TryGetValue(name, out var value) && value.ValueKind != JsonValueKind.Null ? Child(name, value) : null;
        }
    }

    public bool Has(string name) => Members.ContainsKey(name);

    public JsonField Required(string name, string? help = null) =>
        this[name] ?? throw Error(InventoryCodes.BadField, $"has no \"{name}\"", help ?? $"add \"{name}\" to it");

    public IEnumerable<JsonField> Items(string name, int limit = int.MaxValue) => this[name]?.Items(limit) ?? [];

    /// <summary>The text without blanks around it; null when none is left.</summary>
    public string? Trimmed() => Text().Trim() is { Length: > 0 } text ? text : null;

    public string Text() => Kind switch
    {
        JsonValueKind.String => Checked(Unescaped(element.GetString)!),
        // A serial number or a pool's GUID, typed without quotes.
        JsonValueKind.Number => element.GetRawText(),
        _ => throw Wrong("text"),
    };

    /// <summary>lsblk before 2.33 prints flags as "0" and "1".</summary>
    public bool Flag() => Kind switch
    {
        JsonValueKind.True or JsonValueKind.False => element.GetBoolean(),
        JsonValueKind.String or JsonValueKind.Number when Text() is "1" or "true" => true,
        JsonValueKind.String or JsonValueKind.Number when Text() is "0" or "false" => false,
        _ => throw Wrong("true or false"),
    };

    public int Number(int min, int max) =>
        Whole() is { } value && value >= min && value <= max ? (int)value : throw Wrong($"a whole number from {min} to {max}");

    public ByteSize Size(string help = "write it in bytes: 1 GiB is 1073741824") => Whole() switch
    {
        null or < 0 => throw Wrong("a whole number of bytes", help),
        { } bytes when bytes > InventoryJson.MaxSize.Bytes =>
            throw Error(InventoryCodes.OverLimit, $"is {Shown()}, past the limit of {InventoryJson.MaxSize}", help),
        { } bytes => new ByteSize((long)bytes),
    };

    public T OneOf<T>(IReadOnlyList<(string Word, T Value)> choices) =>
        choices.FirstOrDefault(choice => choice.Word.Equals(Text(), StringComparison.OrdinalIgnoreCase)) is { Word: not null } found
            ? found.Value
            : throw Wrong($"one of {string.Join(", ", choices.Select(choice => choice.Word))}");

    /// <summary>Warns of each member that nobody asked for: a misspelt one would otherwise change the plan in silence.</summary>
    public void WarnOfUnknown()
    {
        foreach (var (name, value) in Members.Where(member => !asked.Contains(member.Key) && !member.Key.StartsWith('$')))
        {
            if (source.Findings.Count < InventoryJson.MostWarnings)
            {
                source.Findings.Add(InventoryCodes.UnknownField.At(source.At(value),
                    $"{Wording.Printable(Child(name, value).Path)} is not a field that we read",
                    $"the fields here are {string.Join(", ", asked)}"));
            }
        }
    }

    public InventoryException Wrong(string wanted, string? help = null) =>
        Error(InventoryCodes.BadField, $"must be {wanted}, not {Shown()}", help);

    public InventoryException Error(DiagnosticKind kind, string problem, string? help) =>
        new(kind.At(Span, Wording.Printable($"{Path} {problem}"), help));

    private IEnumerable<JsonField> Items(int limit) =>
        Kind != JsonValueKind.Array ? throw Wrong("a list in [ ]")
        : element.GetArrayLength() > limit
            ? throw Error(InventoryCodes.OverLimit, $"has {element.GetArrayLength()} entries, past the limit of {limit}", null)
            : element.EnumerateArray().Select((item, index) => new JsonField(source, item, $"{path}[{index}]"));

    private JsonField Child(string name, JsonElement value) => new(source, value, path.Length == 0 ? name : $"{path}.{name}");

    // lsblk before 2.33 prints numbers as strings, and some tools rewrite large ones as 5e+11. "1.000" may mean a thousand.
    private decimal? Whole() => Kind switch
    {
        JsonValueKind.Number when element.TryGetDecimal(out var value) && decimal.IsInteger(value) => value,
        JsonValueKind.String when decimal.TryParse(Text().Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out var value) => value,
        _ => null,
    };

    private string Shown() => Kind switch
    {
        JsonValueKind.Object => "an object",
        JsonValueKind.Array => "a list",
        _ => element.GetRawText() is var raw && raw.Length > 40 ? $"{raw[..40]}..." : raw,
    };

    private Dictionary<string, JsonElement> ReadMembers()
    {
        var found = new Dictionary<string, JsonElement>();
        foreach (var member in Kind == JsonValueKind.Object ? element.EnumerateObject() : throw Wrong("an object in { }"))
        {
            if (found.Count == InventoryJson.MaxFields)
            {
                throw Error(InventoryCodes.OverLimit, $"is past the limit of {InventoryJson.MaxFields} fields", null);
            }

            var name = Unescaped(() => member.Name)!;
            if (!found.TryAdd(name, member.Value)
                && !JsonMarshal.GetRawUtf8Value(found[name]).SequenceEqual(JsonMarshal.GetRawUtf8Value(member.Value)))
            {
                throw Child(name, member.Value).Error(InventoryCodes.BadField, "is given twice, with different values", "remove one");
            }
        }

        return found;
    }

    private string Checked(string text)
    {
        // A DDF firmware RAID's UUID is raw bytes, whatever the file's encoding.
        if (!text.Contains('\uFFFD') || path.EndsWith("uuid", StringComparison.OrdinalIgnoreCase))
        {
            return text;
        }

        var message = $"{Path} has a character that is not UTF-8, so no name will match it";
        if (source.Findings.Count < InventoryJson.MostWarnings && !source.Findings.Exists(earlier => earlier.Message == message))
        {
            source.Findings.Add(InventoryCodes.NotUtf8.At(Span, message, "save the file as UTF-8"));
        }

        return text;
    }

    private string? Unescaped(Func<string?> read)
    {
        try
        {
            return read();
        }
        catch (InvalidOperationException)
        {
            throw Error(InventoryCodes.BadField, "has a \\u escape that is half of a character", "remove the escape");
        }
    }
}
