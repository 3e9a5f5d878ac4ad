namespace Kickstart.Planner.Settings;

/// <summary>In a reinstall over SSH, makes the new system answer where the old one did, or refuses it if it would not.</summary>
internal static class RemoteAccess
{
    private const ushort UsualPort = 22;
    private const string Waiver = "ssh", OrPost = $"or if %post sees to it, write '%post --provides={Waiver}'";

    private static readonly string[] NoLimit = ["any", "0.0.0.0", "::"],
        Limits = ["AllowUsers", "AllowGroups", "DenyUsers", "DenyGroups", "AuthenticationMethods", "ListenAddress"];

    public static void Plan(SettingsDraft draft, ImmutableArray<Login> logins)
    {
        if (draft.Installer.SshServer is not { } kept)
        {
            return;
        }

        draft.Notes.Add($"Keeps the old system's SSH host keys, and its port {kept.Port}");
        if (!SshAccess.ImagePorts(draft).DefaultIfEmpty(UsualPort).Contains(kept.Port))
        {
            SshAccess.TrySet(draft, null, "Port", $"{kept.Port}");
        }

        if (Service(draft) is { } service && !StartsAtBoot(draft))
        {
            Services.Switch(draft, null, service, on: true, required: true);
        }

        foreach (var (span, cause, help) in draft.Document.PostProvides(Waiver) ? [] : Obstacles(draft, logins, kept))
        {
            draft.Report(SettingsCodes.LockedOut.At(span, $"you could not log in to the new system: {cause}", $"{help}; {OrPost}"));
        }
    }

    /// <summary>The refusal of an image whose settings cannot be planned before it is unpacked.</summary>
    public static IEnumerable<Diagnostic> Unchecked(Document document, InstallerFacts? installer, SourceSpan? image) =>
        installer?.SshServer is null || document.PostProvides(Waiver) ? [] :
        [
            SettingsCodes.LockedOut.At(image, "whether you could log in to the new system cannot be told from this image",
                $"give it as a tar archive; {OrPost}"),
        ];

    private static string? Service(SettingsDraft draft) => Services.Find(draft, "ssh") ?? Services.Find(draft, "sshd");

    private static bool StartsAtBoot(SettingsDraft draft) => Services.IsEnabled(draft, "ssh") || Services.IsEnabled(draft, "sshd")
        || draft.Image.Has("/etc/systemd/system/sockets.target.wants/ssh.socket");

    private static IEnumerable<(SourceSpan? Span, string Cause, string Help)> Obstacles(
        SettingsDraft draft, ImmutableArray<Login> logins, KeptSshServer kept)
    {
        var (document, image) = (draft.Document, draft.Document.Last<LiveImgCommand>()?.Span);
        if (draft.Image.Program("sshd") is null || Service(draft) is null)
        {
            yield return (image, "the image has no OpenSSH server", "add the package openssh-server to it");
        }
        else if (!logins.Any(login => IsLetIn(draft, login)) && !SshAccess.KeyedAfterPost(draft).Any())
        {
            yield return (image, "no account has a key or a password that its SSH server accepts",
                "add a line such as: sshkey --username=root \"ssh-ed25519 AAAA...\"");
        }

        foreach (var setting in Limits.Where(setting => SshAccess.Values(draft, setting).Except(NoLimit).Any()))
        {
            yield return (image, $"whether its sshd's {setting} lets you in cannot be told", "take that setting out of the image");
        }

        foreach (var line in document.All<ServicesCommand>()
            .Where(line => line.Disabled.Any(name => Path.GetFileNameWithoutExtension(name) is "ssh" or "sshd")))
        {
            yield return (line.SpanOf("--disabled"), "this line disables its SSH server", "leave that service out");
        }

        if (document.Last<FirewallCommand>() is { Mode: FirewallMode.Enabled, TrustedDevices: [] } firewall
            && firewall.RemovedServices.Contains("ssh") && !firewall.Ports.Select(text => FirewallPort.Of(draft, text))
                .Any(port => port is { Protocol: "tcp" } && port.First <= kept.Port && kept.Port <= port.Last))
        {
            yield return (firewall.SpanOf("--remove-service"), "its firewall would close the SSH port", "leave ssh open");
        }

        if (document.Last<FirewallCommand>() is null or { Mode: FirewallMode.Unchanged } && ImageCloses(draft, kept.Port))
        {
            yield return (image, $"the image's firewall would close the port {kept.Port}", "add 'firewall --enabled', which opens it");
        }

        if (kept.Port != UsualPort && EnforcesSelinux(draft) && !SshAccess.ImagePorts(draft).Contains(kept.Port))
        {
            yield return (image, $"SELinux would keep sshd from the port {kept.Port}", "move the old system's sshd to port 22 first");
        }

        if (NetworkManagers.Of(draft) is null && !document.PostProvides("network"))
        {
            yield return (image, "the image has nothing to configure its network with", "add ifupdown, NetworkManager or systemd-networkd");
        }

        foreach (var module in MissingNetworkModules(draft))
        {
            yield return (image, $"its kernel has no module {module} for its network",
                $"add the package {BootCheck.ModulePackage(draft.Image, module)} to the image");
        }

        foreach (var volume in new Unlocking(new SystemLayout(draft.Devices), draft.Installer).NeedingPassphrase.Take(1))
        {
            yield return (volume.Span, $"it would wait at its console for the passphrase of {volume}", "add --unlock=tpm2 or tang");
        }
    }

    private static IEnumerable<string> MissingNetworkModules(SettingsDraft draft) =>
        draft.Document.Last<LiveImgCommand>() is { } image && Kernel.In(draft.Image) is [var kernel, ..]
        && new KernelModuleList(draft.Image, kernel) is { IsKnown: true } modules
            ? NetworkSettings.LinesOrDefault(draft, image.Source).SelectMany(line => new[]
                {
                    line.BondSlaves.IsEmpty ? null : "bonding", line.BridgeSlaves.IsEmpty ? null : "bridge",
                    line.VlanId is null ? null : "8021q",
                }).OfType<string>().Distinct().Where(module => !modules.IsBuiltIn(module) && !modules.IsLoadable(module))
            : [];

    // firewalld comes with port 22 open, and ufw with none.
    private static bool ImageCloses(SettingsDraft draft, ushort port) => (port != UsualPort && Services.IsEnabled(draft, "firewalld"))
        || (ShellSettings.Get(draft.Read("/etc/ufw/ufw.conf"), "ENABLED") == "yes"
            && !draft.Read("/etc/ufw/user.rules").Contains($"--dport {port} ", StringComparison.Ordinal));

    private static bool EnforcesSelinux(SettingsDraft draft) => draft.Document.Last<SelinuxCommand>() is { } line
        ? line.Mode == SelinuxMode.Enforcing
        : ShellSettings.Get(draft.Read("/etc/selinux/config"), "SELINUX") == "enforcing";

    private static bool IsLetIn(SettingsDraft draft, Login login)
    {
        string Setting(string name, string usual) => SshAccess.Values(draft, name).FirstOrDefault(usual).ToLowerInvariant();
        var root = login.Name != "root" || draft.Document.Last<RootPwCommand>() is { AllowSsh: true }
            ? "yes"
            : Setting("PermitRootLogin", "prohibit-password");
        var takesKey = root is not ("no" or "forced-commands-only") && Setting("PubkeyAuthentication", "yes") == "yes";
        var takesPassword = root == "yes" && Setting("PasswordAuthentication", "yes") == "yes";
        return (takesKey && login.Ways.Contains(Logins.ByKey)) || (takesPassword && login.Ways.Contains(Logins.ByPassword));
    }
}
