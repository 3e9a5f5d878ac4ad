using System.Text.RegularExpressions;

namespace Kickstart.Fleet.Folder;

/// <summary>
/// Hosts as a spreadsheet saves them: any usual separator, titles above the header, empty rows. Other columns are variables.
/// </summary>
internal static partial class HostsCsv
{
    private const int HeaderWithin = 50;
    private const int LinesShown = 10;

    public static List<(Value Name, Fields Fields)> Read(string file, string text, Findings findings)
    {
        FleetLimits.CheckLines(file, text, FleetLimits.Rows);
        var lines = LinesOf(text);
        if (FindHeader(text) is not var (start, delimiter, _))
        {
            if (!string.IsNullOrWhiteSpace(text))
            {
                findings.Add(FleetCodes.Malformed.At(new(file, 1, 1, 1), "no row names the columns",
                    "start with a row such as: name,mac,profile,tags"));
            }

            return [];
        }

        var rows = CsvRows.Read(string.Join('\n', lines[start..]), delimiter, new(file, start + 1, 1, 1), findings);
        if (rows is not [var header, ..] || CsvColumns.Read(header, findings) is not { } columns)
        {
            return [];
        }

        var isComment = rows.Where(row => row.Cells.Any(cell => cell.Length > 0) && !row.Cells.SequenceEqual(header.Cells))
            .ToLookup(row => IsComment(columns, row));
        findings.Add(Remarks([.. isComment[true].Where(row => NamesHost(columns, row))], [.. isComment[false]]));
        var hosts = isComment[false].Select(row => FieldsOf(columns, row, findings))
            .Select(fields => (Name: fields.Required("name", "this row"), Fields: fields));
        return [.. hosts.Where(host => host.Name is not null).Select(host => (host.Name!, host.Fields))];
    }

    /// <summary>The row that names the columns: the index of its first line, its separator, and its text with LF between lines.</summary>
    public static (int Line, char Separator, string Text)? FindHeader(string text)
    {
        var lines = LinesOf(text);
        var headers = from line in Enumerable.Range(0, Math.Min(lines.Length, HeaderWithin))
                      let following = lines[line..].TakeWhile(next => next.Length <= FleetLimits.RowLength)
                      let row = FirstRow().Match(string.Join('\n', following)).Value
                      from separator in ",;\t|"
                      where CsvColumns.IsHeader(row.Split(separator))
                      select ((int, char, string)?)(line, separator, row);
        return headers.FirstOrDefault();
    }

    private static string[] LinesOf(string text) => text.TrimEnd('\r', '\n', ' ').ReplaceLineEndings("\n").Split('\n', HeaderWithin + 1);

    // "#1041" in a column of asset numbers is a value. No name, address or other key of a host starts with '#'.
    private static bool IsComment(CsvColumn[] columns, CsvRow row) => CellsOf(columns, row, "name", "mac").Any(cell => cell is ['#', ..])
        || (row.Cells[0] is ['#', ..] first
            && (columns[0] is { Key: not null, Variable: null } || first is not [_, not ('#' or ' ' or '\t'), ..]
                || !NamesHost(columns, row)));

    private static bool NamesHost(CsvColumn[] columns, CsvRow row) =>
        CellsOf(columns, row, "name").Any(name => HostReader.IsName(name.TrimStart('#', ' ')))
        && CellsOf(columns, row, CsvColumns.Identifying).Any(cell => cell.Length > 0);

    private static IEnumerable<string> CellsOf(CsvColumn[] columns, CsvRow row, params string[] keys) =>
        columns.Zip(row.Cells).Where(pair => keys.Contains(pair.First.Key)).Select(pair => pair.Second);

    private static IEnumerable<Diagnostic> Remarks(CsvRow[] commented, CsvRow[] hosts)
    {
        if (commented.Length > 0)
        {
            yield return FleetCodes.CommentedOut.At(commented[0].Place,
                $"{commented.Length} {(commented.Length == 1 ? "row is" : "rows are")} commented out with '#' ({LinesOf(commented)})");
        }

        var marked = Array.FindAll(hosts, row => row.Cells[0].StartsWith('#'));
        if (marked.Length > 0 && hosts.Any(row => row.Cells[0] is [not '#', ..]))
        {
            yield return FleetCodes.NotAComment.At(marked[0].Place,
                $"this '#' is part of the cell's value, so the row is read as a host ({LinesOf(marked)})",
                "to comment a host out, put the '#' before its name");
        }
    }

    private static string LinesOf(CsvRow[] rows) => $"line{(rows.Length == 1 ? "" : "s")} "
        + string.Join(", ", rows.Take(LinesShown).Select(row => row.Place.Line)) + (rows.Length > LinesShown ? " and more" : "");

    private static Fields FieldsOf(CsvColumn[] columns, CsvRow row, Findings findings)
    {
        var fields = new Fields(row.Place, findings);
        foreach (var (index, cell) in row.Cells.Index().Where(cell => cell.Item.Length > 0))
        {
            // ="0123" is how an export keeps a spreadsheet from reading a cell as a number.
            var value = new Value(cell is ['=', '"', .. var kept, '"'] ? kept : cell, row.Place with { Column = index + 1 });
            switch (columns.ElementAtOrDefault(index))
            {
                case null or { Title: "" }:
                    fields.Reject(value, $"column {index + 1} has a value but no title",
                        "give it a title, or quote a cell that holds the separator");
                    break;
                case var (_, key, variable):
                    if (key is not null)
                    {
                        fields.Values[key] = [value];
                    }

                    if (variable is not null)
                    {
                        fields.Variables.Add((value with { Text = variable }, value.Text));
                    }

                    break;
            }
        }

        return fields;
    }

    // A title that is wrapped in its cell is saved in quotation marks, over several lines.
    [GeneratedRegex("""\A(?>(?<=\A|[,;\t|])"[^"]{0,200}"(?=[,;\t|\n]|\z)|[^"\n]+|"){0,2000}""")]
    private static partial Regex FirstRow();
}
