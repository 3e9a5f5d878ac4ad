using System.Text;

namespace Kickstart.Parser.Tests;

/// <summary>Short ways to parse in a test.</summary>
internal static class Parsing
{
    public static ParsedFile Parse(string text, ParseOptions? options = null) => KickstartParser.Parse("web.ks", text, options);

    /// <summary>The document of a file that must have no errors.</summary>
    public static Document Valid(string text, ParseOptions? options = null)
    {
        var parsed = Parse(text, options);
        Assert.False(parsed.HasErrors, parsed.Report());
        return parsed.Document;
    }

    public static T Only<T>(string text) where T : TypedCommand => Assert.Single(Valid(text).All<T>());

    public static string Report(this ParsedFile parsed) => string.Join('\n', parsed.Diagnostics.Select(diagnostic => diagnostic.Render()));

    public static string[] Codes(this ParsedFile parsed) => [.. parsed.Diagnostics.Select(diagnostic => diagnostic.Code)];

    public static string Text(this Script script) => Encoding.UTF8.GetString(script.Body.AsSpan());

    public static ParseOptions WithFiles(params (string Location, string Text)[] files) => new()
    {
        Includes = (location, _) => Array.Find(files, file => file.Location == location).Text is { } text
            ? IncludeResult.Found(Encoding.UTF8.GetBytes(text))
            : IncludeResult.Missing("there is no such file"),
    };

    public static ParseOptions WithVariable(string name, string value) =>
        new() { Variables = new Dictionary<string, string> { [name] = value } };
}
