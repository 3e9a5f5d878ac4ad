namespace Kickstart.Planner.Settings;

/// <summary>
/// Most configuration files have no way to quote. The Parser refuses text that would be more than a value in any of them; these
/// are the names that it reads and that their own file cannot hold.
/// </summary>
internal static class SettingsCheck
{
    public static IEnumerable<Diagnostic> Run(Document document) => document.Typed.SelectMany(command => command switch
    {
        TimezoneCommand time => [Word(time.SpanOf(0), time.Zone, "/_+-")],
        KeyboardCommand keys =>
        [
            Word(keys.Span, keys.Keymap, "._-"),
            .. keys.XLayouts.Select(layout => Word(keys.SpanOf("--xlayouts"), layout, " ()_-")),
            .. keys.Switch.Select(option => Word(keys.SpanOf("--switch"), option, ":_-")),
        ],
        ServicesCommand services => services.Enabled.Concat(services.Disabled).Select(name => Word(services.Span, name, @"._:@\-")),
        NetworkCommand network =>
        [
            Word(network.SpanOf("--interfacename"), network.InterfaceName, "._-"),
            .. network.BondOptions.Concat(network.BridgeOptions).Select(option => Word(network.Span, option, "=.,:+_-")),
            .. network.DnsSearch.Select(domain => Word(network.Span, domain, "._-")),
        ],
        _ => [],
    }).OfType<Diagnostic>();

    private static Diagnostic? Word(SourceSpan span, string? value, string marks) =>
        value is null || (value is [not '-', ..] && value.IsMadeOf(marks))
            ? null
            : SettingsCodes.BadValue.At(
                span, $"'{value}' is not allowed here", $"use letters, digits and the marks \"{marks}\", and no '-' at the start");
}
