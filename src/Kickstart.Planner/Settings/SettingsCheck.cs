namespace Kickstart.Planner.Settings;

/// <summary>
/// What is wrong with a setting, whatever the image holds. Most configuration files have no way to quote. The Parser refuses text
/// that would be more than a value in any of them; here are the names that it reads and that their own file cannot hold.
/// </summary>
internal static class SettingsCheck
{
    public static IEnumerable<Diagnostic> Run(Document document) =>
        [.. document.Typed.SelectMany(Values).OfType<Diagnostic>(), .. Protections(document), .. PasswordHashes.Check(document)];

    private static IEnumerable<Diagnostic?> Values(TypedCommand command) => command switch
    {
        TimeSourceCommand time => time.Servers.Concat(time.Pools).Select(host => Word(time.Span, host, "._:-")),
        FirewallCommand firewall =>
        [
            .. firewall.Services.Concat(firewall.RemovedServices).Select(name => Word(firewall.Span, name, "._-")),
            .. firewall.TrustedDevices.Select(name => Word(firewall.SpanOf("--trust"), name, "._-+")),
            .. firewall.Ports.Select(port => FirewallPort.Check(port, firewall.SpanOf("--port"))),
        ],
        CertificateCommand certificate => [Certificates.Check(certificate)],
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
    };

    /// <summary>What is accepted and not carried out, and must not be left out of an install.</summary>
    private static IEnumerable<Diagnostic> Protections(Document document)
    {
        static CommandOption? Given(TypedCommand line, string name) =>
            line.Source.Find(name) is { Raw: { } value } option && value.Reveal() is not "" ? option : null;

        foreach (var addon in document.Sections.Select(section => section.Header).Where(header => header.Name == "%addon"))
        {
            if (addon.Arguments is [var name, ..] && name.Value.Contains("scap", StringComparison.OrdinalIgnoreCase)
                && addon.Arguments.All(word => word.Value != "--disable"))
            {
                yield return SettingsCodes.Unprotected.At(addon.Span, $"the compliance profile of {name.Value} cannot be applied",
                    "remove the section, and harden the image or run 'oscap xccdf eval --remediate' in %post");
            }
        }

        foreach (var team in document.All<NetworkCommand>().Select(line => Given(line, "--teamslaves")).OfType<CommandOption>())
        {
            yield return SettingsCodes.Unprotected.At(team.Span, "a team cannot be set up, so the machine could not be reached",
                "make it a bond, with --bondslaves and --bondopts; or remove the line, and set it up in %post");
        }

        if (document.Last<BootloaderCommand>() is { Password: null, Location: not BootloaderLocation.None } loader
            && (Given(loader, "--password") ?? Given(loader, "--md5pass")) is { } password)
        {
            yield return SettingsCodes.Unprotected.At(password.Span, "GRUB 2 cannot use this hash, so its menu would have no password",
                "give --iscrypted --password= the output of grub-mkpasswd-pbkdf2; or remove the option, and set it in %post");
        }
    }

    private static Diagnostic? Word(SourceSpan span, string? value, string marks) =>
        value is null || (value is [not '-', ..] && value.IsMadeOf(marks))
            ? null
            : SettingsCodes.BadValue.At(
                span, $"'{value}' is not allowed here", $"use letters, digits and the marks \"{marks}\", and no '-' at the start");
}
