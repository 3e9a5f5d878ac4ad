using Kickstart.Parser;

namespace Kickstart.Planner;

/// <summary>Most configuration files have no way to quote, so text that would be more than a value in one is refused.</summary>
internal static class SettingsCheck
{
    public static IEnumerable<Diagnostic> Run(Document document) => document.Typed.SelectMany(command => command switch
    {
        RootPwCommand root => [Password(root.Span, root.Password)],
        GroupCommand group => [Word(group.SpanOf("--name"), group.Name, "._-$")],
        UserCommand user =>
        [
            Word(user.SpanOf("--name"), user.Name, "._-$"),
            .. user.Groups.Select(group => Word(user.SpanOf("--groups"), group.Name, "._-$")),
            Password(user.SpanOf("--password"), user.Password),
            Line(user.SpanOf("--gecos"), user.Gecos, ":"),
            Path(user.SpanOf("--homedir"), user.HomeDir),
            Path(user.SpanOf("--shell"), user.Shell),
        ],
        SshKeyCommand key => [Word(key.SpanOf("--username"), key.UserName, "._-$"), Line(key.SpanOf(0), key.Key.Trim(), "")],
        TimezoneCommand time =>
        [
            Word(time.SpanOf(0), time.Zone, "/_+-"),
            .. time.NtpServers.Select(server => Word(time.SpanOf("--ntpservers"), server, "._:-")),
        ],
        LangCommand lang => lang.AddSupport.Prepend(lang.Locale).Select(locale => Word(lang.Span, locale, "._@-")),
        KeyboardCommand keys =>
        [
            Word(keys.Span, keys.Keymap, "._-"),
            .. keys.XLayouts.Select(layout => Word(keys.SpanOf("--xlayouts"), layout, " ()_-")),
            .. keys.Switch.Select(option => Word(keys.SpanOf("--switch"), option, ":_-")),
        ],
        ServicesCommand services => services.Enabled.Concat(services.Disabled).Select(name => Word(services.Span, name, @"._:@\-")),
        NetworkCommand network => Network(network),
        _ => [],
    }).OfType<Diagnostic>();

    private static IEnumerable<Diagnostic?> Network(NetworkCommand network) =>
    [
        Word(network.SpanOf("--hostname"), network.Hostname, "._-"),
        Word(network.SpanOf("--device"), network.Device, ".:_-"),
        Word(network.SpanOf("--interfacename"), network.InterfaceName, "._-"),
        .. network.BondSlaves.Concat(network.BridgeSlaves).Select(name => Word(network.Span, name, ".:_-")),
        .. network.BondOptions.Concat(network.BridgeOptions).Select(option => Word(network.Span, option, "=.,:+_-")),
        .. network.DnsSearch.Select(domain => Word(network.Span, domain, "._-")),
        .. network.NameServers.Concat([network.Ip, network.Gateway, network.Ipv6, network.Ipv6Gateway])
            .Select(address => Word(network.Span, address, ".:/")),
    ];

    private static Diagnostic? Word(SourceSpan span, string? value, string marks) =>
        value is null || (value is [not '-', ..] && value.All(letter => char.IsAsciiLetterOrDigit(letter) || marks.Contains(letter)))
            ? null
            : SettingsCodes.BadValue.At(span,
                $"'{string.Concat(value.Select(letter => char.IsControl(letter) ? '?' : letter))}' is not allowed here",
                $"use letters, digits and the marks \"{marks}\", and no '-' at the start");

    private static Diagnostic? Line(SourceSpan span, string? value, string separators) =>
        value?.Any(letter => (char.IsControl(letter) && letter != '\t') || separators.Contains(letter)) ?? false
            ? SettingsCodes.BadValue.At(span, $"this value holds a line break or control character{(separators == "" ? "" : ", or a ':'")}",
                "remove it: the system's file would read it as the start of another entry")
            : null;

    private static Diagnostic? Path(SourceSpan span, string? path) => path is null or ['/', ..]
        ? Line(span, path, ":")
        : SettingsCodes.BadValue.At(span, "this path is not absolute", "begin it with '/'");

    private static Diagnostic? Password(SourceSpan span, Password? password) =>
        Line(span, password?.Text.Reveal(), password is { IsHashed: true } ? ":" : "");
}
