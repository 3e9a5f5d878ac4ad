namespace Kickstart.Planner.Settings.Firewalls;

/// <summary>A port, or a range of them.</summary>
internal sealed record FirewallPort(ushort First, ushort Last, string Protocol)
{
    // firewalld's names that /etc/services lacks or spells otherwise, and the commonest, for an image without that file.
    private const string KnownServices = """
        ssh 22/tcp
        ftp 21/tcp
        smtp 25/tcp
        http 80/tcp
        https 443/tcp
        dns 53/tcp
        dns 53/udp
        dhcp 67/udp
        dhcpv6-client 546/udp
        mdns 5353/udp
        ntp 123/udp
        cockpit 9090/tcp
        """;

    public static Diagnostic? Check(string text, SourceSpan span) =>
        Split(text) is ({ } port, "tcp" or "udp" or "sctp") && (port is [>= 'A', ..] ? port.IsMadeOf("._-") : Numbers(port, "") is not null)
            ? null
            : SettingsCodes.BadValue.At(span, $"'{text}' is not a port", "write it as 8080:tcp, 6000-6010:udp or imap:tcp");

    /// <summary>Null for a name that the image does not know.</summary>
    public static FirewallPort? Of(SettingsDraft draft, string text) => Split(text) is ({ } port, var protocol)
        ? Numbers(port, protocol) ?? (OfService(draft, port) is [var named, ..] ? named with { Protocol = protocol } : null)
        : null;

    public static List<FirewallPort> OfService(SettingsDraft draft, string name) =>
        Listed(KnownServices.Split('\n'), name) is [_, ..] known ? known : Listed(draft.Lines("/etc/services"), name);

    public string Range(char separator) => First == Last ? $"{First}" : $"{First}{separator}{Last}";

    private static (string? Port, string Protocol) Split(string text) => text.Split(':', '/') switch
    {
        [var port] => (port, "tcp"),
        [var port, var protocol] => (port, protocol.ToLowerInvariant()),
        _ => (null, ""),
    };

    private static FirewallPort? Numbers(string text, string protocol) =>
        text.Split('-') is { Length: <= 2 } ends && ushort.TryParse(ends[0], out var first) && ushort.TryParse(ends[^1], out var last)
        && first > 0 && first <= last
            ? new(first, last, protocol)
            : null;

    private static List<FirewallPort> Listed(string[] lines, string name) =>
    [
        .. lines.Select(line => line.Split('#')[0].Split([' ', '\t', '/'], StringSplitOptions.RemoveEmptyEntries))
            .Where(words => words is [_, _, "tcp" or "udp", ..] && (words[0] == name || words.Skip(3).Contains(name)))
            .Select(words => Numbers(words[1], words[2])).OfType<FirewallPort>(),
    ];
}
