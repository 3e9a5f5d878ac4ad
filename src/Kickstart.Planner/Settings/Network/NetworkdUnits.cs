using static Kickstart.Planner.Settings.Network.Ini;

namespace Kickstart.Planner.Settings.Network;

/// <summary>Files for systemd-networkd, as in systemd.network(5) and systemd.netdev(5).</summary>
internal static class NetworkdUnits
{
    private static readonly string[] BondModes =
        ["balance-rr", "active-backup", "balance-xor", "broadcast", "802.3ad", "balance-tlb", "balance-alb"];

    public static void Write(SettingsDraft draft, NetworkLink link, List<NetworkLink> all)
    {
        // The first file that matches wins: ours come before netplan's and the image's, and a wildcard after the rest of ours.
        var (line, any) = (link.Line, link is { Name: null, Mac: null });
        var path = $"/etc/systemd/network/{(any ? "06" : "05")}-kickstart-{link.Id}";
        if (link.Kind != LinkKind.Ethernet)
        {
            var section = link.Kind switch { LinkKind.Bond => "Bond", LinkKind.Bridge => "Bridge", _ => "VLAN" };
            string[] device =
            [
                .. Section("NetDev", ("Name", link.Name), ("Kind", section.ToLowerInvariant())),
                .. Section(section,
                    link.Kind == LinkKind.Vlan ? [("Id", line.VlanId)] : link.Options.Select(option => Translate(draft, link, option))),
            ];
            draft.Write(line.Span, $"{path}.netdev", device[1..]);
        }

        var (dhcp6, noRoute) = (link.Ipv6 == "dhcp", line.NoDefaultRoute);
        string[] network =
        [
            // The permanent address, because a bond or a VLAN borrows the current one.
            .. Section("Match", ("Name", any ? "en* eth*" : link.Mac is null ? link.Name : null), ("PermanentMACAddress", link.Mac),
                ("Type", When(any, "ether"))),
            .. Section("Link", ("MTUBytes", line.Mtu), ("ActivationPolicy", When(!line.OnBoot, "manual")),
                ("RequiredForOnline", !line.OnBoot ? "no" : When(!link.Addressed && link.Master is null, "carrier"))),
            .. Section("Network",
            [
                ("DHCP", (link.Dhcp4, dhcp6) switch { (true, true) => "yes", (true, _) => "ipv4", (_, true) => "ipv6", _ => null }),
                ("Address", link.Address4), ("Gateway", link.Gateway4), ("Address", link.Address6), ("Gateway", link.Gateway6),
                ("DNS", string.Join(' ', link.NameServers)), ("Domains", string.Join(' ', link.DnsSearch)),
                ("LinkLocalAddressing", When(link.Ipv6 is null, "no")),
                ("IPv6AcceptRA", When(link.Ipv6 is null || link.Address6 is not null, "no")),
                (link.Master?.Kind == LinkKind.Bond ? "Bond" : "Bridge", link.Master?.Name),
                ("PrimarySlave", When(link.Master?.Options.Contains(("primary", link.Id)) ?? false, "yes")),
                .. all.Where(other => other.Parent == link.Id).Select(vlan => ("VLAN", (object?)vlan.Name)),
            ]),
            .. Section("DHCPv4", link.Dhcp4 ? [("UseDNS", When(link.IgnoresDns4, "no")), ("UseGateway", When(noRoute, "no"))] : []),
            .. Section("DHCPv6", ("UseDNS", When(link.IgnoresDns6, "no")), ("WithoutRA", When(dhcp6, "solicit"))),
            .. Section("IPv6AcceptRA", ("UseDNS", When(link.IgnoresDns6, "no")), ("UseGateway", When(noRoute, "no"))),
        ];
        draft.Write(line.Span, $"{path}.network", network[1..]);
        if (link.Dhcp4 && !link.IgnoresDns4 && link.NameServers.IsEmpty && Services.Find(draft, "systemd-resolved") is null)
        {
            draft.Lacks(line.Span, "the name servers from DHCP will not be used: the image has no systemd-resolved",
                "add it to the image, or give --nameserver");
        }
    }

    private static (string Key, object? Value) Translate(SettingsDraft draft, NetworkLink link, (string Key, string Value) option)
    {
        var value = option.Value;
        string Named(params string[] names) => int.TryParse(value, out var number) ? names.ElementAtOrDefault(number) ?? value : value;
        (string, object?)? known = (link.Kind, option.Key) switch
        {
            (LinkKind.Bond, "mode") => ("Mode", Named(BondModes)),
            (LinkKind.Bond, "miimon") => ("MIIMonitorSec", $"{value}ms"),
            (LinkKind.Bond, "updelay") => ("UpDelaySec", $"{value}ms"),
            (LinkKind.Bond, "downdelay") => ("DownDelaySec", $"{value}ms"),
            (LinkKind.Bond, "arp_interval") => ("ARPIntervalSec", $"{value}ms"),
            (LinkKind.Bond, "arp_ip_target") => ("ARPIPTargets", value.Replace(',', ' ')),
            (LinkKind.Bond, "lacp_rate") => ("LACPTransmitRate", Named("slow", "fast")),
            (LinkKind.Bond, "xmit_hash_policy") => ("TransmitHashPolicy", Named("layer2", "layer3+4", "layer2+3", "encap2+3", "encap3+4")),
            (LinkKind.Bond, "ad_select") => ("AdSelect", Named("stable", "bandwidth", "count")),
            (LinkKind.Bond, "fail_over_mac") => ("FailOverMACPolicy", Named("none", "active", "follow")),
            (LinkKind.Bond, "primary_reselect") => ("PrimaryReselectPolicy", Named("always", "better", "failure")),
            (LinkKind.Bond, "min_links") => ("MinLinks", value),

            // It goes in the file of that port.
            (LinkKind.Bond, "primary") => ("", null),
            (LinkKind.Bridge, "stp") => ("STP", value),
            (LinkKind.Bridge, "priority") => ("Priority", value),
            (LinkKind.Bridge, "forward-delay") => ("ForwardDelaySec", value),
            (LinkKind.Bridge, "hello-time") => ("HelloTimeSec", value),
            (LinkKind.Bridge, "max-age") => ("MaxAgeSec", value),
            (LinkKind.Bridge, "ageing-time") => ("AgeingTimeSec", value),
            _ => null,
        };
        if (known is null)
        {
            draft.Report(link.Unsupported($"the option {option.Key}", "systemd-networkd"));
        }

        return known ?? ("", null);
    }
}
