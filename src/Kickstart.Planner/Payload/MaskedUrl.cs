using System.Text.RegularExpressions;
using Kickstart.Parser;

namespace Kickstart.Planner;

/// <summary>A URL or a path that prints without its credentials.</summary>
internal sealed partial record MaskedUrl
{
    private readonly Secret whole;

    public MaskedUrl(string text) => whole = new Secret(text);

    /// <summary>The scheme in lower case; empty for a bare path.</summary>
    public string Scheme => SchemePart().Match(whole.Reveal()).Groups[1].Value.ToLowerInvariant();

    public bool IsRemote => Scheme is "http" or "https";

    public string Reveal() => whole.Reveal();

    public override string ToString() => Scheme is "file" or "dir" || Reveal().StartsWith('/')
        ? Reveal()
        : UserInfo().Replace(Reveal(), "$1***@").Split('?') switch
        {
            [var plain] => plain,

            // A signed URL carries its key in the query.
            var parts => $"{parts[0]}?***",
        };

    [GeneratedRegex("^([a-zA-Z][a-zA-Z0-9+.-]*):/")]
    private static partial Regex SchemePart();

    // The name goes too, since a token often stands there alone. People leave '/', '#' and '@' unescaped in a password.
    [GeneratedRegex(@"^([a-zA-Z][a-zA-Z0-9+.-]*://)?(?:[^/]*|[^/:\[]*:(?!//|\d+/).*)@")]
    private static partial Regex UserInfo();
}
