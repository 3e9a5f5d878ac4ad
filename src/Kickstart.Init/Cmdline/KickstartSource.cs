namespace Kickstart.Init.Cmdline;

/// <summary>Where <c>ksfile=</c> says the file is.</summary>
internal abstract record KickstartSource
{
    public static KickstartSource Parse(string text)
    {
        var scheme = text.Split(':')[0].ToLowerInvariant();
        if (scheme is "http" or "https" or "tftp")
        {
            return new OnServer(ParseUrl(text));
        }

        if (scheme is "hd" && text.Length > 3)
        {
            // Anaconda's spelling, where a bare name is under /dev.
            return ParseDevice(text[3..].Contains('=') || text[3] == '/' ? text[3..] : "/dev/" + text[3..]);
        }

        if (scheme is "file" && text.Length > 5)
        {
            return new InImage("/" + text[5..].TrimStart('/'));
        }

        if (scheme.Contains('=') || text.StartsWith("/dev/", StringComparison.Ordinal))
        {
            return ParseDevice(text);
        }

        return text.Contains(':') && text[0] != '/'
            ? throw new FormatException("expected a path, an http, https or tftp URL, or LABEL=NAME:/path")
            : new InImage(Path.Combine(BootNeeds.KickstartFolder, text));
    }

    public static Uri ParseUrl(string text) => Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Host is [not '-', ..]
        ? url
        : throw new FormatException("this is not a valid URL");

    private static OnDevice ParseDevice(string text) => text.IndexOf(":/", StringComparison.Ordinal) is > 0 and var at
        ? new OnDevice(BootDeviceName.Parse(text[..at]), text[(at + 1)..])
        : throw new FormatException("expected DEVICE:/path, such as LABEL=KS:/web.ks");

    public sealed record InImage(string Path) : KickstartSource;

    public sealed record OnServer(Uri Url) : KickstartSource
    {
        public override string ToString() => BootSecrets.Mask(Url.OriginalString);
    }

    public sealed record OnDevice(BootDeviceName Device, string Path) : KickstartSource;
}
