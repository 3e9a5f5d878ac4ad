using System.Text.RegularExpressions;

namespace Kickstart.Planner.Sources;

/// <summary>A container image in a registry: <c>docker://[NAME:PASSWORD@]HOST/REPOSITORY[:TAG][@sha256:DIGEST]</c>.</summary>
/// <param name="Credentials">"name:password", with its percent escapes.</param>
internal sealed partial record ImageReference(string Host, string Repository, string Tag, string? Digest, Secret? Credentials)
{
    public const string Help = "write docker://HOST/NAME:TAG, or @sha256:DIGEST in place of the tag, with the registry's own host";

    /// <summary>Null when the URL is not of that form.</summary>
    public static ImageReference? Parse(MaskedUrl url) => Form().Match(url.Reveal()) is { Success: true, Groups: var parts }
        ? new(parts["host"].Value, parts["name"].Value, parts["tag"].Success ? parts["tag"].Value : "latest",
            parts["digest"].Success ? parts["digest"].Value : null, parts["user"].Success ? new Secret(parts["user"].Value) : null)
        : null;

    [GeneratedRegex("""
        \A(?i:docker)://((?<user>[^/@]+)@)?(?<host>([A-Za-z0-9.-]+|\[[0-9a-fA-F:]+\])(:[0-9]+)?)
        /(?<name>[a-z0-9][a-z0-9._-]*(/[a-z0-9][a-z0-9._-]*)*)(:(?<tag>[A-Za-z0-9_][A-Za-z0-9._-]*))?(@(?<digest>sha256:[0-9a-f]{64}))?\z
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Form();
}
