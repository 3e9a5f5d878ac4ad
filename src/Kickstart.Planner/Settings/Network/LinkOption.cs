namespace Kickstart.Planner.Settings.Network;

/// <summary>An option of a bond or a bridge, and its names in systemd-networkd and netplan.</summary>
internal sealed record LinkOption(LinkKind Kind, string Key, string? Networkd, string Netplan)
{
    private static readonly LinkOption[] Known =
    [
        Bond("mode", "Mode", "mode", "balance-rr", "active-backup", "balance-xor", "broadcast", "802.3ad", "balance-tlb", "balance-alb"),
        Bond("miimon", "MIIMonitorSec", "mii-monitor-interval") with { Unit = "ms" },
        Bond("updelay", "UpDelaySec", "up-delay") with { Unit = "ms" },
        Bond("downdelay", "DownDelaySec", "down-delay") with { Unit = "ms" },
        Bond("arp_interval", "ARPIntervalSec", "arp-interval") with { Unit = "ms" },
        Bond("arp_ip_target", "ARPIPTargets", "arp-ip-targets"),
        Bond("lacp_rate", "LACPTransmitRate", "lacp-rate", "slow", "fast"),
        Bond("xmit_hash_policy", "TransmitHashPolicy", "transmit-hash-policy", "layer2", "layer3+4", "layer2+3", "encap2+3", "encap3+4"),
        Bond("ad_select", "AdSelect", "ad-select", "stable", "bandwidth", "count"),
        Bond("fail_over_mac", "FailOverMACPolicy", "fail-over-mac-policy", "none", "active", "follow"),
        Bond("primary_reselect", "PrimaryReselectPolicy", "primary-reselect-policy", "always", "better", "failure"),
        Bond("min_links", "MinLinks", "min-links"),
        Bond("primary", null, "primary"),
        new(LinkKind.Bridge, "stp", "STP", "stp") { Names = ["no", "yes"] },
        new(LinkKind.Bridge, "priority", "Priority", "priority"),
        new(LinkKind.Bridge, "forward-delay", "ForwardDelaySec", "forward-delay"),
        new(LinkKind.Bridge, "hello-time", "HelloTimeSec", "hello-time"),
        new(LinkKind.Bridge, "max-age", "MaxAgeSec", "max-age"),
        new(LinkKind.Bridge, "ageing-time", "AgeingTimeSec", "ageing-time"),
    ];

    /// <summary>What the kernel counts it in, where systemd would take seconds.</summary>
    public string Unit { get; private init; } = "";

    /// <summary>The names of its values 0, 1 and on.</summary>
    private string[] Names { get; init; } = [];

    /// <summary>A link's options, with numbers replaced by their names. The others are reported.</summary>
    public static List<(LinkOption Option, string Value)> Of(SettingsDraft draft, NetworkLink link, string manager)
    {
        var found = new List<(LinkOption, string)>();
        foreach (var (key, value) in link.Options)
        {
            if (Array.Find(Known, option => option.Kind == link.Kind && option.Key == key) is { } known)
            {
                found.Add((known, int.TryParse(value, out var number) ? known.Names.ElementAtOrDefault(number) ?? value : value));
            }
            else
            {
                draft.Report(link.Unsupported($"the option {key}", manager));
            }
        }

        return found;
    }

    private static LinkOption Bond(string key, string? networkd, string netplan, params string[] names) =>
        new(LinkKind.Bond, key, networkd, netplan) { Names = names };
}
