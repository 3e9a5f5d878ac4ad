namespace Kickstart.Fleet.Folder;

/// <summary>Reads a host's management controller from its own fields and the fleet's.</summary>
internal sealed class ControllerReader(string root, Fields fleet, Fields host)
{
    /// <summary>These may also be given once, for every host.</summary>
    public static readonly string[] SharedKeys =
        ["redfish-user", "redfish-password-file", "redfish-media", "ipmi-user", "ipmi-password-file"];

    public static readonly string[] Keys = ["redfish", "redfish-fingerprint", "ipmi", .. SharedKeys];

    private const int IpmiPort = 623;

    /// <summary>A host that has both is reached through Redfish.</summary>
    public Controller? Read()
    {
        if (host.Optional("redfish") is { } redfish)
        {
            return ReadRedfish(redfish);
        }

        if (host.Optional("redfish-media") is { } media)
        {
            host.Reject(media, "virtual media needs a Redfish controller", "give the host its 'redfish' address");
        }

        // Without a password, a spreadsheet's column of IPMI addresses is only a variable.
        return host.Optional("ipmi") is { } ipmi
            && (Setting("ipmi-password-file") is not null || !host.Variables.Exists(variable => variable.Name.Span == ipmi.Span))
            ? ReadIpmi(ipmi)
            : null;
    }

    private Controller? ReadRedfish(Value address)
    {
        // The address is not quoted back: it may hold a password.
        var text = address.Text.Contains("://", StringComparison.Ordinal) ? address.Text : $"https://{address.Text}";
        if (!Uri.TryCreate(text, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https") || url.UserInfo.Length > 0)
        {
            host.Reject(address, "this is not a Redfish address",
                "write it as https://bmc1.example.com, and put the password in the redfish-password-file");
            return null;
        }

        var pinned = host.Optional("redfish-fingerprint");
        var fingerprint = pinned?.Text.Replace(":", "", StringComparison.Ordinal);
        if (pinned is not null && (fingerprint!.Length != 64 || !fingerprint.All(char.IsAsciiHexDigit)))
        {
            host.Reject(pinned, "this is not a SHA-256 fingerprint", "give the 64 hexadecimal digits");
        }

        var media = Setting("redfish-media") is { } iso ? Path.Combine(root, iso.Text) : null;
        if (media is not null && !host.List("mac").Any())
        {
            host.Reject(address, "a host that boots from virtual media needs its 'mac'",
                "give the address of the card that reaches this server; the installer then runs on no other machine");
        }

        return WithCredentials("redfish", "a Redfish", url) is { } controller
            ? controller with { Fingerprint = fingerprint, Media = media }
            : null;
    }

    private Controller? ReadIpmi(Value address)
    {
        var isIpv6 = address.Text is not ['[', ..] && Uri.CheckHostName(address.Text) == UriHostNameType.IPv6;
        if (!Uri.TryCreate($"ipmi://{(isIpv6 ? $"[{address.Text}]" : address.Text)}", UriKind.Absolute, out var url)
            || url is not { UserInfo: "", PathAndQuery: "/", Fragment: "", Host: [not '-', ..] })
        {
            host.Reject(address, "this is not an IPMI address",
                "write it as bmc1.example.com or 192.0.2.7:623, and put the password in the ipmi-password-file");
            return null;
        }

        return WithCredentials("ipmi", "an IPMI", url.Port < 0 ? new UriBuilder(url) { Port = IpmiPort }.Uri : url);
    }

    private Controller? WithCredentials(string prefix, string kind, Uri url)
    {
        Value? Required(string key) => Setting(key) ?? host.Required(key, $"a host with {kind} address");
        return (Required($"{prefix}-user"), Required($"{prefix}-password-file")) is ({ } user, { } file)
            ? new Controller(url, user.Text, Path.Combine(root, file.Text), null)
            : null;
    }

    private Value? Setting(string key) => host.Optional(key) ?? fleet.Optional(key);
}
