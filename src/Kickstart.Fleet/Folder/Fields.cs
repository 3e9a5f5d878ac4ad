namespace Kickstart.Fleet.Folder;

/// <summary>A piece of text in a fleet file.</summary>
internal sealed record Value(string Text, SourceSpan Span);

/// <summary>A YAML mapping or a CSV row, before it is given a meaning.</summary>
internal sealed class Fields(SourceSpan span, Findings findings)
{
    public SourceSpan Span => span;

    /// <summary>Each key's one value, or its list.</summary>
    public Dictionary<string, ImmutableArray<Value>> Values { get; } = [];

    public List<(Value Name, string Text)> Variables { get; } = [];

    public Value? Optional(string key)
    {
        var values = Values.GetValueOrDefault(key, []);
        if (values.Length > 1)
        {
            Reject(values[1], $"'{key}' takes one value, not a list", "keep one");
        }

        return values.FirstOrDefault(value => value.Text.Length > 0);
    }

    public Value? Required(string key, string owner)
    {
        var value = Optional(key);
        if (value is null)
        {
            findings.Add(FleetCodes.BadValue.At(span, $"{owner} has no '{key}'", "add it"));
        }

        return value;
    }

    /// <summary>A list, which may also be written as one text with separators.</summary>
    public IEnumerable<Value> List(string key, params char[] separators) => Values.GetValueOrDefault(key, []).SelectMany(value =>
        value.Text.Split([' ', '\t', '\n', '\r', .. separators], FleetLimits.Items + 1, StringSplitOptions.RemoveEmptyEntries)
            is { Length: <= FleetLimits.Items } words
            ? words.Select(word => value with { Text = word })
            : throw FleetLimits.Passed(value.Span, $"more than {FleetLimits.Items:N0} items in '{key}'"));

    /// <summary>Reports a wrong value, and returns nothing in its place.</summary>
    public string? Reject(Value value, string message, string help)
    {
        findings.Add(FleetCodes.BadValue.At(value.Span, Wording.Printable(message), help));
        return null;
    }
}
