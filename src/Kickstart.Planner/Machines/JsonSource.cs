using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace Kickstart.Planner.Machines;

/// <summary>Ends the reading of an inventory at its first error.</summary>
internal sealed class InventoryException(Diagnostic diagnostic) : Exception(diagnostic.Message)
{
    public Diagnostic Diagnostic { get; } = diagnostic;
}

/// <summary>A JSON file in any usual encoding, which knows the line and column of each of its values.</summary>
internal sealed class JsonSource(string name, ReadOnlySpan<byte> bytes)
{
    // lsblk nests an object and an array for each layer of a stack, and for LVM's hidden volumes too.
    private const int MaxDepth = 4 * Limits.StackHeight;

    private static readonly JsonDocumentOptions Lenient =
        new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true, MaxDepth = MaxDepth };

    private readonly byte[] text = ToUtf8(bytes);

    public List<Diagnostic> Findings { get; } = [];

    public JsonDocument Parse()
    {
        try
        {
            CountTokens();
            return JsonDocument.Parse(text, Lenient);
        }
        catch (JsonException wrong)
        {
            var offset = 0;
            for (var line = 0; line < wrong.LineNumber; line++)
            {
                offset += text.AsSpan(offset).IndexOf((byte)'\n') + 1;
            }

            offset = Math.Min(text.Length, offset + (int)(wrong.BytePositionInLine ?? 0));
            throw new InventoryException(InventoryCodes.NotJson.At(At(offset), $"the inventory is not JSON: {Cause(wrong, offset)}",
                $"save the whole output of 'kickstart inventory' or of '{LsblkReader.Command}', and nothing else"));
        }
    }

    public SourceSpan At(JsonElement element) => At(text.AsSpan().Overlaps(JsonMarshal.GetRawUtf8Value(element), out var at) ? at : 0);

    // A document takes more memory for each token than the shortest has in the file, so they are counted first.
    private void CountTokens()
    {
        var reader = new Utf8JsonReader(
            text, new JsonReaderOptions { CommentHandling = Lenient.CommentHandling, AllowTrailingCommas = true, MaxDepth = MaxDepth });
        for (var count = 1; reader.Read(); count++)
        {
            if (count > InventoryJson.MaxTokens)
            {
                throw new InventoryException(InventoryCodes.OverLimit.At(At((int)reader.TokenStartIndex),
                    $"the inventory is past the limit of {InventoryJson.MaxTokens:N0} names and values",
                    "check that it is the right file"));
            }
        }
    }

    private SourceSpan At(int offset)
    {
        var before = text.AsSpan(0, offset);
        var column = Encoding.UTF8.GetCharCount(before[(before.LastIndexOf((byte)'\n') + 1)..]);
        return new SourceSpan(name, before.Count((byte)'\n') + 1, column + 1, 1);
    }

    private string Cause(JsonException wrong, int offset)
    {
        if (text.AsSpan().Trim(" \t\r\n"u8).IsEmpty)
        {
            return "the file is empty";
        }

        if (wrong.Message.Contains("maximum configured depth", StringComparison.Ordinal))
        {
            return $"it nests more than {MaxDepth} deep";
        }

        if (SurroundingText(offset) is { } surrounding)
        {
            return surrounding;
        }

        Rune.DecodeFromUtf8(text.AsSpan(offset), out var found, out var length);
        return found.Value switch
        {
            _ when length == 0 => "it ends too early",
            '“' or '”' or '‘' or '’' => $"{found} is a typographic quote, where JSON needs \"",
            '\0' => "it is not text, or is UTF-16 without a byte order mark",
            '\u00a0' => "it has a no-break space here",
            '\n' or '\r' => "a quote is not closed on its line",
            _ when Rune.IsControl(found) => $"it has the control character U+{found.Value:X4} here",
            _ => $"'{found}' cannot stand here",
        };
    }

    /// <summary>Output that was saved from a terminal or over SSH often has other text around it.</summary>
    private string? SurroundingText(int fault)
    {
        var start = text.AsSpan().IndexOf("\"blockdevices\""u8) is >= 0 and var lsblk ? lsblk : text.AsSpan().IndexOf("\"disks\""u8);
        var opening = start < 0 ? -1
            : text.AsSpan(0, start).IndexOf("\n{"u8) is >= 0 and var line ? line + 1 : text.AsSpan().IndexOf("{"u8);
        if (opening > fault)
        {
            return $"other text, such as a login banner or a prompt, comes before the JSON, which starts on line {At(opening).Line}";
        }

        if (opening >= 0 && text.AsSpan(0, fault).TrimEnd(" \t\r\n"u8) is [.., (byte)'}'] before
            && before.Count((byte)'{') == before.Count((byte)'}'))
        {
            return "other text, such as a prompt or a message of ssh, comes after the JSON";
        }

        return opening < 0 && text.AsSpan().TrimStart(" \t\r\n"u8).StartsWith("NAME"u8) ? "it is lsblk's table, made without --json" : null;
    }

    // Windows PowerShell saves redirected output as UTF-16, with a byte order mark.
    private static byte[] ToUtf8(ReadOnlySpan<byte> bytes)
    {
        using var reader = new StreamReader(new MemoryStream(bytes.ToArray()), Encoding.UTF8, detectEncodingFromByteOrderMarks: true);
        return Encoding.UTF8.GetBytes(reader.ReadToEnd());
    }
}
