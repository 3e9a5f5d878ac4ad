namespace Kickstart.Parser;

/// <summary>A password as the file gives it: plain, or already hashed (--iscrypted).</summary>
internal sealed record Password(Secret Text, bool IsHashed);

internal sealed record RootPwCommand(Command Source, Password? Password, bool Lock, bool AllowSsh) : TypedCommand(Source);

/// <summary>A supplementary group: "wheel" or "wheel(10)".</summary>
internal sealed record GroupName(string Name, uint? Gid);

internal sealed record UserCommand(Command Source, string Name) : TypedCommand(Source)
{
    public Password? Password { get; init; }

    public bool Lock { get; init; }

    public uint? Uid { get; init; }

    public uint? Gid { get; init; }

    public string? Gecos { get; init; }

    public string? HomeDir { get; init; }

    public string? Shell { get; init; }

    public ImmutableArray<GroupName> Groups { get; init; } = [];
}

internal sealed record GroupCommand(Command Source, string Name, uint? Gid) : TypedCommand(Source);

internal sealed record SshKeyCommand(Command Source, string UserName, string Key) : TypedCommand(Source);

internal sealed record TimezoneCommand(Command Source, string? Zone) : TypedCommand(Source)
{
    /// <summary>Whether the hardware clock keeps UTC.</summary>
    public bool Utc { get; init; }

    public bool NoNtp { get; init; }

    public ImmutableArray<string> NtpServers { get; init; } = [];
}

internal sealed record LangCommand(Command Source, string Locale, ImmutableArray<string> AddSupport) : TypedCommand(Source);

internal sealed record KeyboardCommand(Command Source) : TypedCommand(Source)
{
    /// <summary>--vckeymap, else the argument.</summary>
    public string? Keymap { get; init; }

    /// <summary>Each as written: "us", "cz (qwerty)".</summary>
    public ImmutableArray<string> XLayouts { get; init; } = [];

    public ImmutableArray<string> Switch { get; init; } = [];
}

internal sealed record ServicesCommand(
    Command Source, ImmutableArray<string> Enabled, ImmutableArray<string> Disabled) : TypedCommand(Source);

internal enum SelinuxMode
{
    Enforcing,
    Permissive,
    Disabled,
}

internal sealed record SelinuxCommand(Command Source, SelinuxMode Mode) : TypedCommand(Source);

internal enum BootProtocol
{
    /// <summary>dhcp, bootp, query or ibft.</summary>
    Dhcp,
    Static,
}

/// <summary>One <c>network</c> line. Teams, wireless, --ethtool and --dhcpclass are omissions, and are not here.</summary>
internal sealed record NetworkCommand(Command Source) : TypedCommand(Source)
{
    /// <summary>Whether the line gives a host name and configures no device.</summary>
    public bool HostnameOnly { get; init; }

    public string? Hostname { get; init; }

    /// <summary>A name, a MAC address, "link" or "bootif".</summary>
    public string? Device { get; init; }

    /// <summary>Static also when --ip is given without --bootproto.</summary>
    public BootProtocol Protocol { get; init; }

    public string? Ip { get; init; }

    /// <summary>From --netmask, or from --ip=ADDRESS/N.</summary>
    public int? PrefixLength { get; init; }

    public string? Gateway { get; init; }

    /// <summary>"auto", "dhcp", or ADDRESS/N (64 when the file gives none).</summary>
    public string? Ipv6 { get; init; }

    public string? Ipv6Gateway { get; init; }

    public ImmutableArray<string> NameServers { get; init; } = [];

    /// <summary>--ipv4-dns-search and --ipv6-dns-search together.</summary>
    public ImmutableArray<string> DnsSearch { get; init; } = [];

    public bool Ipv4IgnoreAutoDns { get; init; }

    public bool Ipv6IgnoreAutoDns { get; init; }

    public bool NoDns { get; init; }

    public bool NoIpv4 { get; init; }

    public bool NoIpv6 { get; init; }

    public bool NoDefaultRoute { get; init; }

    public bool OnBoot { get; init; } = true;

    /// <summary>Whether to bring it up during the install: true for --activate, false for --no-activate.</summary>
    public bool? Activate { get; init; }

    public bool BindToMac { get; init; }

    public int? Mtu { get; init; }

    public int? VlanId { get; init; }

    /// <summary>The name of the VLAN device.</summary>
    public string? InterfaceName { get; init; }

    public ImmutableArray<string> BondSlaves { get; init; } = [];

    /// <summary>Each as NAME=VALUE, as the bridge's are.</summary>
    public ImmutableArray<string> BondOptions { get; init; } = [];

    public ImmutableArray<string> BridgeSlaves { get; init; } = [];

    public ImmutableArray<string> BridgeOptions { get; init; } = [];
}
