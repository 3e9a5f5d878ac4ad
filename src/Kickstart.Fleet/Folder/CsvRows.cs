using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace Kickstart.Fleet.Folder;

internal sealed record CsvRow(SourceSpan Place, string[] Cells);

/// <summary>The rows of a CSV text, with their cells unquoted and trimmed.</summary>
internal static class CsvRows
{
    /// <param name="text">Its lines end in LF.</param>
    /// <param name="start">Where it starts in its file.</param>
    public static List<CsvRow> Read(string text, char separator, SourceSpan start, Findings findings)
    {
        var (rows, cells) = (new List<CsvRow>(), 0);
        var options = new SepReaderOptions(new Sep(separator)) { HasHeader = false, DisableColCountCheck = true, Unescape = true };
        using var reader = options.FromText(QuoteStrictly(text, separator, start, findings) ?? "");
        try
        {
            foreach (var row in reader)
            {
                // Sep's own number is wrong for the first row.
                var place = rows.Count == 0 ? start : start with { Line = start.Line + row.LineNumberFrom - 1 };
                cells += row.ColCount;
                if (cells > FleetLimits.Values || row.Span.Length > FleetLimits.RowLength)
                {
                    throw cells > FleetLimits.Values ? TooManyCells(place) : TooLong(place);
                }

                rows.Add(new CsvRow(place, Array.ConvertAll(row[..].ToStringsArray(), cell => cell.Trim())));
            }
        }
        catch (NotSupportedException)
        {
            // The library's own limit on a row.
            throw TooLong(rows.LastOrDefault()?.Place ?? start);
        }

        return rows;
    }

    // Sep takes every quotation mark to open or close a cell, and never objects, so the inch in 19" rack would join two hosts' rows.
    private static string? QuoteStrictly(string text, char separator, SourceSpan start, Findings findings)
    {
        if (text.AsSpan().Count('"') > 4 * FleetLimits.Values)
        {
            throw TooManyCells(start);
        }

        var end = Regex.Escape($"{separator}");
        var blank = $@"[^\S\n{end}]*";
        var cellWithQuote = $"""(?<=^|{end})(?:(?<whole>{blank}"(?>[^"]*(?:""[^"]*)*)"{blank})(?={end}|$)|[^{end}\n"]*"[^{end}\n]*)""";
        int? unclosed = null;
        var quoted = Regex.Replace(text, cellWithQuote, Quote, RegexOptions.Multiline);
        if (unclosed is not { } index)
        {
            return quoted;
        }

        var place = start with { Line = start.Line + text.AsSpan(0, index).Count('\n') };
        var rest = text.AsSpan(index + 1);
        findings.Add(rest.Length > FleetLimits.RowLength && !rest[..FleetLimits.RowLength].Contains('"')
            ? throw TooLong(place)
            : FleetCodes.Malformed.At(place, "a quotation mark here is never closed, or text follows it",
                "quote the whole cell, and write a quotation mark inside it twice"));
        return null;

        string Quote(Match cell)
        {
            var (written, isQuoted) = (cell.Value.Trim(), cell.Groups["whole"].Success);
            unclosed ??= !isQuoted && written[0] == '"' ? cell.Index : null;
            return isQuoted ? written : $"\"{written.Replace("\"", "\"\"")}\"";
        }
    }

    private static FleetLimitException TooManyCells(SourceSpan place) =>
        FleetLimits.Passed(place, $"more than {FleetLimits.Values:N0} cells");

    private static FleetLimitException TooLong(SourceSpan place) =>
        FleetLimits.Passed(place, $"a row longer than {new ByteSize(FleetLimits.RowLength)}; a quotation mark here may never be closed");
}
