using System.Text.Json;

namespace Kickstart.Parser.Diagnostics;

/// <summary>The "diagnostics" property that every JSON format shares.</summary>
internal static class DiagnosticJson
{
    public static void Write(Utf8JsonWriter json, IEnumerable<Diagnostic> diagnostics)
    {
        json.WriteStartArray("diagnostics");
        foreach (var diagnostic in diagnostics)
        {
            json.WriteStartObject();
            json.WriteString("severity", diagnostic.Severity.ToString().ToLowerInvariant());
            json.WriteString("code", diagnostic.Code);
            json.WriteString("message", diagnostic.Message);
            if (diagnostic.Span is { } span)
            {
                WritePlace(json, span);
                WritePlaces(json, "includedFrom", [.. Chain(span.IncludedFrom)]);
            }

            WritePlaces(json, "related", diagnostic.Related);
            if (diagnostic.Help is not null)
            {
                json.WriteString("help", diagnostic.Help);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static IEnumerable<SourceSpan> Chain(SourceSpan? include) =>
        include is null ? [] : Chain(include.IncludedFrom).Prepend(include);

    private static void WritePlaces(Utf8JsonWriter json, string name, ImmutableArray<SourceSpan> spans)
    {
        if (spans.IsEmpty)
        {
            return;
        }

        json.WriteStartArray(name);
        foreach (var span in spans)
        {
            json.WriteStartObject();
            WritePlace(json, span);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WritePlace(Utf8JsonWriter json, SourceSpan span)
    {
        json.WriteString("file", span.File);
        json.WriteNumber("line", span.Line);
        json.WriteNumber("column", span.Column);
        json.WriteNumber("length", span.Length);
    }
}
