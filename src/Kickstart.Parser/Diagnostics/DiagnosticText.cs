using System.Text;

namespace Kickstart.Parser.Diagnostics;

/// <summary>Lays a diagnostic out for a terminal.</summary>
internal static class DiagnosticText
{
    private const int Width = 160;

    public static string Render(Diagnostic diagnostic)
    {
        var text = new StringBuilder(diagnostic.Span is null ? "" : $"{diagnostic.Span}: ");
        text.Append($"{diagnostic.Severity.ToString().ToLowerInvariant()} {diagnostic.Code}: {diagnostic.Message}");
        if (diagnostic.Span is { } span)
        {
            AppendSource(text, span, '^');
        }

        foreach (var related in diagnostic.Related)
        {
            AppendSource(text.Append($"\n  see also {related}"), related, '-');
        }

        // A message may quote a label or a serial number, which must not steer the terminal.
        var whole = (diagnostic.Help is null ? text : text.Append($"\n  help: {diagnostic.Help}")).ToString();
        return string.Join('\n', whole.Split('\n').Select(UserText.Printable));
    }

    private static void AppendSource(StringBuilder text, SourceSpan span, char marker)
    {
        if (span.LineText is { } line)
        {
            // Of a long line, only the part around the marker is shown.
            var at = Math.Clamp(span.Column - 1, 0, line.Length);
            var from = line.Length > Width && at > Width * 3 / 4 ? at - (Width / 2) : 0;
            var to = Math.Min(line.Length, from + Width);
            var (before, after) = (from > 0 ? "..." : "", to < line.Length ? "..." : "");
            var number = span.Line.ToString();
            text.Append($"\n  {number} | {before}{line[from..to]}{after}\n  ").Append(' ', number.Length).Append(" | ");
            text.Append(' ', before.Length + at - from).Append(marker, Math.Max(1, Math.Min(span.Length, to - at)));
        }

        for (var include = span.IncludedFrom; include is not null; include = include.IncludedFrom)
        {
            text.Append($"\n  included from {include.File}:{include.Line}");
        }
    }
}
