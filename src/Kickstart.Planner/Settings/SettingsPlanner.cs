namespace Kickstart.Planner.Settings;

/// <summary>Actions that run in order.</summary>
internal sealed record SettingsPlan(
    ImmutableArray<PlanAction> Actions, ImmutableArray<Diagnostic> Diagnostics, ImmutableArray<string> Notes);

/// <summary>Turns the file's accounts, region, network, services and protections into changes to the image.</summary>
internal static class SettingsPlanner
{
    /// <summary>What is wrong whatever the image holds.</summary>
    public static ImmutableArray<Diagnostic> Check(Document document) => [.. CheckSettings(document), .. PublicKeys.Check(document)];

    /// <summary>What <see cref="Plan"/> will do, in words, for the preview.</summary>
    public static ImmutableArray<string> Intentions(Document document) =>
    [
        "Make a fresh machine-id, SSH host keys and random seed",
        .. document.Typed.Select(Describe).OfType<string>(),
        Logins.Intention(document),
    ];

    public static SettingsPlan Plan(Document document, ImageFacts image, ImmutableArray<Device> devices)
    {
        var draft = new SettingsDraft(document, image, devices);
        HostNameAndIds.Plan(draft);

        // Before any password is hashed.
        Authentication.Plan(draft);
        Accounts.Plan(draft);
        Clock.Plan(draft);
        Locale.Plan(draft);
        Keyboard.Plan(draft);
        NetworkSettings.Plan(draft);
        Firewall.Plan(draft);
        Certificates.Plan(draft);
        CloudInit.Plan(draft);
        if (draft.Installer.FirstBoot is { } target)
        {
            draft.Notes.Add($"Reports its first boot to {target.Url.Authority}, with a script that then removes itself");
        }

        // Last, so that the file's own word on a service outranks what another setting did to it.
        Services.Plan(draft);
        Selinux.Plan(draft);
        return draft.ToPlan();
    }

    /// <summary>What has waited for %post, and what must follow every other write.</summary>
    public static SettingsPlan Finish(Document document, ImageFacts image, ImmutableArray<Device> devices)
    {
        var draft = new SettingsDraft(document, image, devices) { IsAfterPost = true };
        SshAccess.AuthorizeKeys(draft, users: null);
        NetworkSettings.Plan(draft);
        Firewall.Plan(draft);
        FirstBootReporter.Plan(draft);
        Selinux.Plan(draft);
        Selinux.Relabel(draft);
        return draft.ToPlan();
    }

    private static string? Describe(TypedCommand command) => command switch
    {
        RootPwCommand root => root.Lock ? "Lock root's password" : "Set root's password",
        GroupCommand group => $"Add the group {group.Name}",
        UserCommand user => $"Add the user {user.Name}",
        SshKeyCommand key => $"Authorize an SSH key for {key.UserName}",
        TimezoneCommand time => time.Zone is null ? "Set up the clock" : $"Set the time zone to {time.Zone}",
        TimeSourceCommand { Disable: true } => "Do not set the clock from the network",
        TimeSourceCommand time => $"Take the time from {Words.List(time.Servers.Concat(time.Pools))}",
        FirewallCommand { Mode: FirewallMode.Disabled } => "Turn the firewall off",
        FirewallCommand { Mode: FirewallMode.Enabled } firewall => Firewall.Describe(firewall),
        AuthCommand auth => $"Carry out '{auth.Source.Name}'",
        CertificateCommand certificate => $"Install the certificate {certificate.FileName}",
        LangCommand lang => $"Set the language to {lang.Locale}",
        KeyboardCommand keys => $"Set the keyboard to {keys.Keymap ?? string.Join(", ", keys.XLayouts)}",
        ServicesCommand services => "Services: " + string.Join(", ",
            services.Disabled.Select(name => $"disable {name}").Concat(services.Enabled.Select(name => $"enable {name}"))),
        SelinuxCommand selinux => $"Set SELinux to {Selinux.Word(selinux.Mode)}",
        NetworkCommand { HostnameOnly: true } network => $"Name the host {network.Hostname}",
        NetworkCommand { IsAlias: true } network => $"Give {network.Device} the further address {network.Ip}",
        NetworkCommand network => $"Configure {(network.Device is null or "link" ? "the wired network" : network.Device)}"
            + (network.VlanId is { } vlan ? $", VLAN {vlan}," : "")
            + (network.NoIpv4 ? " without IPv4" : network.Protocol == BootProtocol.Static ? $" as {network.Ip}" : " by DHCP")
            + (network.Hostname is { } host ? $", and name the host {host}" : ""),
        _ => null,
    };

    private static ImmutableArray<Diagnostic> CheckSettings(Document document) =>
        document.Last<LiveImgCommand>() is not null || !document.UnresolvedIncludes.IsEmpty
            ? [.. SettingsCheck.Run(document)]

        // A network line also serves the installer, and a file that asks for ostree has been told that it will not run.
        : document.ApplyRefusals.IsEmpty
            && document.Typed.FirstOrDefault(line => line is not NetworkCommand && Describe(line) is not null) is { } first
            ? [SettingsCodes.NoImage.At(first.Span, "settings are not carried out: the file installs no image", "add 'liveimg', or 'url'")]
            : [];
}
