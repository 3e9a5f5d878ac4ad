using Spectre.Console;

namespace Kickstart.Cli;

/// <summary>Prints for a person: in colour on a terminal, and as the same plain text when piped or under <c>NO_COLOR</c>.</summary>
internal static class Terminal
{
    /// <summary>Diagnostics, on standard error.</summary>
    public static void Report(IEnumerable<Diagnostic> diagnostics) =>
        Print(Console.Error, Console.IsErrorRedirected, diagnostics.SelectMany(Lines));

    /// <summary>The text preview, on standard output.</summary>
    public static void Preview(Plan plan, bool steps) =>
        Print(Console.Out, Console.IsOutputRedirected, TextPreview.Lines(plan, steps).Select(line => (line.Text, StyleOf(line.Tone))));

    private static IEnumerable<(string Text, Style Style)> Lines(Diagnostic diagnostic)
    {
        var heading = new Style(diagnostic.Severity switch
        {
            Severity.Error => Color.Red,
            Severity.Warning => Color.Yellow,
            _ => Color.Teal,
        });
        return diagnostic.Render().TrimEnd('\n').Split('\n').Select((line, index) => (line, index > 0 ? Style.Plain : heading));
    }

    private static Style StyleOf(Tone tone) => tone switch
    {
        Tone.Heading => new Style(decoration: Decoration.Bold),
        Tone.Danger => new Style(Color.Red),
        Tone.Safe => new Style(Color.Green),
        Tone.Quiet => new Style(decoration: Decoration.Dim),
        _ => Style.Plain,
    };

    private static void Print(TextWriter writer, bool redirected, IEnumerable<(string Text, Style Style)> lines)
    {
        if (redirected || Environment.GetEnvironmentVariable("NO_COLOR") is { Length: > 0 })
        {
            writer.Write(string.Concat(lines.Select(line => line.Text + "\n")));
            return;
        }

        // Every terminal that has colours has these. Asking the library would add its regular expression engine to every image.
        var ansi = Environment.GetEnvironmentVariable("TERM") is { Length: > 0 } and not "dumb";
        var console = new AnsiWriter(writer, new AnsiCapabilities { Ansi = ansi, ColorSystem = ColorSystem.Standard });
        foreach (var (text, style) in lines)
        {
            console.WriteLine(text, style);
        }
    }
}
