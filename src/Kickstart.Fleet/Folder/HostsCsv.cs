namespace Kickstart.Fleet.Folder;

/// <summary>
/// Hosts as a spreadsheet saves them: any usual separator, titles above the header, empty rows. Other columns are variables.
/// </summary>
internal static class HostsCsv
{
    private const int HeaderWithin = 50;
    private const int LinesShown = 10;

    /// <param name="remarks">Takes the warnings and notes; <paramref name="findings"/> takes the errors.</param>
    public static List<(Value Name, Fields Fields)> Read(string file, string text, List<Diagnostic> findings, List<Diagnostic> remarks)
    {
        FleetLimits.CheckLines(file, text, FleetLimits.Rows);
        var lines = text.TrimEnd('\r', '\n', ' ').ReplaceLineEndings("\n").Split('\n', HeaderWithin + 1);
        var headers = from line in Enumerable.Range(0, Math.Min(lines.Length, HeaderWithin))
                      where lines[line].Length <= FleetLimits.RowLength
                      from separator in ",;\t|"
                      where CsvColumns.IsHeader(lines[line].Split(separator))
                      select (line, (char?)separator);
        if (headers.FirstOrDefault() is not (var start, { } delimiter))
        {
            if (!string.IsNullOrWhiteSpace(text))
            {
                findings.Add(FleetCodes.Malformed.At(new(file, 1, 1, 1), "no row names the columns",
                    "start with a row such as: name,mac,profile,tags"));
            }

            return [];
        }

        var rows = CsvRows.Read(string.Join('\n', lines[start..]), delimiter, new(file, start + 1, 1, 1), findings);
        if (rows is not [var header, ..] || CsvColumns.Read(header, findings, remarks) is not { } columns)
        {
            return [];
        }

        var isComment = rows.Where(row => row.Cells.Any(cell => cell.Length > 0) && !row.Cells.SequenceEqual(header.Cells))
            .ToLookup(row => IsComment(columns, row));
        remarks.AddRange(Remarks([.. isComment[true].Where(row => NamesHost(columns, row))], [.. isComment[false]]));
        var hosts = new List<(Value, Fields)>();
        foreach (var fields in isComment[false].Select(row => FieldsOf(columns, row, findings)))
        {
            if (fields.Required("name", "this row") is { } name)
            {
                hosts.Add((name, fields));
            }
        }

        return hosts;
    }

    // "#1041" in a column of asset numbers is a value. No name, address or other key of a host starts with '#'.
    private static bool IsComment(CsvColumn[] columns, CsvRow row) => CellsOf(columns, row, "name", "mac").Any(cell => cell is ['#', ..])
        || (row.Cells[0] is ['#', ..] first
            && (columns[0].Key is not null || first is not [_, not ('#' or ' ' or '\t'), ..] || !NamesHost(columns, row)));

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

    private static Fields FieldsOf(CsvColumn[] columns, CsvRow row, List<Diagnostic> findings)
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
                case { Key: { } key }:
                    fields.Values[key] = [value];
                    break;
                case { Variable: { } variable }:
                    fields.Variables.Add((value with { Text = variable }, value.Text));
                    break;
            }
        }

        return fields;
    }
}
