using System.Text.RegularExpressions;

namespace Kickstart.Planner.Sources;

/// <summary>A URL or a path that prints without its credentials.</summary>
internal sealed partial record MaskedUrl
{
    private readonly Secret whole;

    public MaskedUrl(string text) => whole = new Secret(text);

    /// <summary>The scheme in lower case; empty for a bare path.</summary>
    public string Scheme => SchemePart().Match(whole.Reveal()).Groups[1].Value.ToLowerInvariant();

    public bool IsRemote => Scheme is "http" or "https" or "docker";

    private bool IsLocal => Scheme is "file" or "dir" or "oci" or "oci-archive" || Reveal().StartsWith('/');

    public string Reveal() => whole.Reveal();

    /// <summary>With its user and password masked, but not its query. It is for hashing, and not for printing.</summary>
    public string WithoutCredentials(bool keepQuery)
    {
        var digest = Scheme == "docker" ? DigestPart().Match(Reveal()).Value : "";
        var url = IsLocal ? Reveal() : UserInfo().Replace(Reveal()[..^digest.Length], "$1***@") + digest;
        return IsLocal || keepQuery ? url : url.Split('?')[0];
    }

    // A signed URL carries its key in the query.
    public override string ToString() =>
        WithoutCredentials(keepQuery: false) + (!IsLocal && WithoutCredentials(keepQuery: true).Contains('?') ? "?***" : "");

    [GeneratedRegex("^([a-zA-Z][a-zA-Z0-9+.-]*):/")]
    private static partial Regex SchemePart();

    [GeneratedRegex(@"@sha256:[0-9a-f]{64}\z")]
    private static partial Regex DigestPart();

    // The name goes too, since a token often stands there alone. People leave '/', '#' and '@' unescaped in a password.
    [GeneratedRegex(@"^([a-zA-Z][a-zA-Z0-9+.-]*://)?(?:[^/]*|[^/:\[]*:(?!//|\d+/).*)@")]
    private static partial Regex UserInfo();
}
