namespace Kickstart.Parser.Syntax;

/// <summary>Recognizes what editors, web pages and template engines leave in a command.</summary>
internal static class TextFaults
{
    public const string TemplateHelp = "render the template first, or use {{ name }} with --var; in single quotes it is plain text";

    private static readonly (string Open, string Close, string Engine)[] Templates =
        [("{{", "}}", "Jinja or Go"), ("{%", "%}", "Jinja"), ("{#", "#}", "Jinja"), ("<%", "%>", "ERB"), ("%{", "}", "HCL")];

    /// <summary>What a file is, when its start shows that it is not a kickstart file.</summary>
    public static string? OtherFormat(string text) => text.AsSpan(0, Math.Min(text.Length, 256)).TrimStart() switch
    {
        // A script may hold any byte.
        var start when start.IndexOf('\0') is >= 0 and var nul && !OpensSection(start[..nul]) =>
            "a binary file, or UTF-16 without a byte order mark",
        var start when start.StartsWith(@"{\rtf") => "rich text (RTF), not plain text",
        var start when start.StartsWith("<!doctype", StringComparison.OrdinalIgnoreCase)
            || start.StartsWith("<html", StringComparison.OrdinalIgnoreCase) => "a web page (HTML), not a kickstart file",
        _ => null,
    };

    public static TextFault? InRun(ReadOnlySpan<char> run, int at, bool quoted)
    {
        for (var index = run.IndexOfAnyExceptInRange(' ', '~'); index >= 0 && index < run.Length; index++)
        {
            var (character, start) = (run[index], at + index);
            if (character == '\uFFFD' || UserText.IsUnprintable(run, index))
            {
                var (message, help) = character == '\uFFFD'
                    ? ("this character is not UTF-8; the file may be saved as Latin-1 or Windows-1252", "save the file as UTF-8")
                    : ($"a control character (U+{(int)character:X4}) stands here", "delete it");
                return new TextFault(ParserCodes.BadCharacter, start, start + 1, message, help);
            }

            if (!quoted && LookAlike(character) is var (name, fix))
            {
                var message = $"{name} (U+{(int)character:X4}) stands here, as in text pasted from a web page or a word processor";
                return new TextFault(ParserCodes.Typographic, start, start + 1, message, $"{fix}; if it is meant, put it in plain quotes");
            }
        }

        return null;
    }

    /// <summary>A template tag that opens in a word and closes on its line. A lone "&lt;%" may be part of a password.</summary>
    public static TextFault? Template(string exposed, string source, RawWord word)
    {
        const int LongestTag = 500;
        var rest = source.AsSpan(word.Start, Math.Min(source.Length - word.Start, word.End - word.Start + LongestTag));
        rest = rest.IndexOf('\n') is >= 0 and var lineEnd ? rest[..lineEnd] : rest;
        foreach (var (open, close, engine) in Templates)
        {
            if (exposed.Contains(open, StringComparison.Ordinal) && rest.IndexOf(open) is >= 0 and var at
                && rest[(at + open.Length)..].IndexOf(close) is >= 0 and var length)
            {
                var (start, message) = (word.Start + at, $"'{open} ... {close}' is {engine} template syntax that was not rendered");
                return new TextFault(ParserCodes.Template, start, start + open.Length + length + close.Length, message, TemplateHelp);
            }
        }

        return null;
    }

    /// <summary>Whether a word that makes no sense otherwise is a placeholder: $name, ${name} or @@name@@.</summary>
    public static bool IsPlaceholder(string text) =>
        text.Contains("${", StringComparison.Ordinal) || text.Contains("@@", StringComparison.Ordinal)
        || (text is ['$', var first, ..] && char.IsAsciiLetter(first));

    /// <summary>Whether a line's first word is a placeholder, as in Cobbler's $SNIPPET, and not a hash such as $y$...</summary>
    public static bool IsTemplateLine(string keyword) => IsPlaceholder(keyword) && !keyword.AsSpan(1).Contains('$');

    private static bool OpensSection(ReadOnlySpan<char> text) =>
        text.ToString().Split('\n').Any(line => FileReader.IsDirective(line, out var form) && form == Form.Section);

    private static (string Name, string Fix)? LookAlike(char character) => character switch
    {
        (>= '\u2010' and <= '\u2015') or '\u2212' or '\uFF0D' => ("a typographic dash", "type plain hyphens, as in '--size'"),
        (>= '\u2018' and <= '\u201F') or '\u00AB' or '\u00BB' or '\u2033' => ("a typographic quote", "type a plain \" or '"),
        '\u00A0' or '\u2007' or '\u202F' => ("a no-break space", "type a plain space"),
        (>= '\u2000' and <= '\u200A') or '\u3000' or '\u2028' or '\u2029' => ("a typographic space", "type a plain space"),
        (>= '\u200B' and <= '\u200F') or (>= '\u202A' and <= '\u202E') or '\u2060' or '\uFEFF' or '\u00AD' =>
            ("an invisible character", "delete it"),
        _ => null,
    };
}
