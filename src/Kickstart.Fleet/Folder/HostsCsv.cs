using Microsoft.VisualBasic.FileIO;

namespace Kickstart.Fleet;

/// <summary>
/// Hosts as a spreadsheet saves them: any usual separator, titles above the header, empty rows. Other columns are variables.
/// </summary>
internal static class HostsCsv
{
    private const int HeaderWithin = 50;

    private static readonly Dictionary<string, string> Spellings = new()
    {
        ["host"] = "name",
        ["hostname"] = "name",
        ["macaddress"] = "mac",
        ["macs"] = "mac",
        ["serialnumber"] = "serial",
        ["tag"] = "tags",
        ["smbiosuuid"] = "uuid",
    };

    public static List<(Value Name, Fields Fields)> Read(string file, string text, List<Diagnostic> findings)
    {
        var lines = text.ReplaceLineEndings("\n").Split('\n');
        var headers = from line in Enumerable.Range(0, Math.Min(lines.Length, HeaderWithin))
                      from separator in (string[])[",", ";", "\t", "|"]
                      let keys = lines[line].Split(separator).Select(Key).ToArray()
                      where keys.Contains("name") && keys.Intersect(["mac", "serial", "uuid"]).Any()
                      select (line, separator);
        if (headers.FirstOrDefault() is not (var start, { } delimiter))
        {
            if (!string.IsNullOrWhiteSpace(text))
            {
                findings.Add(FleetCodes.Malformed.At(new(file, 1, 1, 1), "no row names the columns",
                    "start with a row such as: name,mac,profile,tags"));
            }

            return [];
        }

        using var parser = new TextFieldParser(new StringReader(string.Join('\n', lines[start..]) + "\n\n")) { Delimiters = [delimiter] };
        var hosts = new List<(Value, Fields)>();
        try
        {
            var header = parser.ReadFields()!;
            if (header.Where(title => title.Length > 0).CountBy(Key).FirstOrDefault(column => column.Value > 1).Key is { } twice)
            {
                findings.Add(FleetCodes.Malformed.At(new(file, start + 1, 1, 1),
                    $"two columns mean '{Wording.Printable(twice)}'", "remove or rename one"));
                return [];
            }

            while (!parser.EndOfData)
            {
                // The parser passes over empty lines without counting them until it reads.
                var line = start + (int)parser.LineNumber;
                while (line < lines.Length && string.IsNullOrWhiteSpace(lines[line - 1]))
                {
                    line++;
                }

                var cells = parser.ReadFields()!;
                if (cells.Any(cell => cell.Length > 0) && !cells[0].StartsWith('#') && !cells.SequenceEqual(header)
                    && Row(header, cells, new SourceSpan(file, line, 1, 1), findings) is var row
                    && row.Required("name", "this row") is { } name)
                {
                    hosts.Add((name, row));
                }
            }
        }
        catch (MalformedLineException wrong)
        {
            findings.Add(FleetCodes.Malformed.At(new(file, start + (int)wrong.LineNumber, 1, 1),
                "a quotation mark here is never closed, or text follows it",
                "quote the whole cell, and write a quotation mark inside it twice"));
        }

        return hosts;
    }

    private static Fields Row(string[] header, string[] cells, SourceSpan span, List<Diagnostic> findings)
    {
        var fields = new Fields(span, findings);
        foreach (var (column, cell) in cells.Index().Where(cell => cell.Item.Length > 0))
        {
            // ="0123" is how an export keeps a spreadsheet from reading a cell as a number.
            var value = new Value(cell is ['=', '"', .. var kept, '"'] ? kept : cell, span with { Column = column + 1 });
            if (column >= header.Length || header[column].Length == 0)
            {
                fields.Reject(value, $"column {column + 1} has a value but no title",
                    "give it a title, or quote a cell that holds the separator");
            }
            else if (Key(header[column]) is var key && (key == "name" || HostReader.Keys.Contains(key)))
            {
                fields.Values[key] = [value];
            }
            else
            {
                fields.Variables.Add((value with { Text = key }, value.Text));
            }
        }

        return fields;
    }

    /// <summary>"MAC Address" is <c>mac</c>, and "Rack unit" the variable <c>rack_unit</c>.</summary>
    private static string Key(string title)
    {
        var words = title.Trim().Trim('"').ToLowerInvariant().Split([' ', '\u00a0', '_', '-'], StringSplitOptions.RemoveEmptyEntries);
        return Spellings.GetValueOrDefault(string.Concat(words))
            ?? HostReader.Keys.FirstOrDefault(key => key == string.Join('-', words)) ?? string.Join('_', words);
    }
}
