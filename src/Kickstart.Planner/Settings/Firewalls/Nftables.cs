namespace Kickstart.Planner.Settings.Firewalls;

/// <summary>A table of our own, in the file that the nftables service loads.</summary>
internal sealed class Nftables(SettingsDraft draft, FirewallCommand line) : Firewall(draft, line)
{
    private const string Rules = "/etc/nftables-kickstart.nft";

    private static readonly string[] Configs = ["/etc/sysconfig/nftables.conf", "/etc/nftables.nft", "/etc/nftables.conf"];

    protected override string Name => "nftables";

    protected override bool IsInImage => Draft.Image.Program("nft") is not null;

    protected override void Configure()
    {
        Draft.Write(Line.Span, Rules,
        [
            "table inet kickstart",
            "delete table inet kickstart",
            "table inet kickstart {",
            "  chain input {",
            "    type filter hook input priority 0; policy drop;",
            "    ct state established,related accept",
            "    meta l4proto { 1, 58 } accept comment \"ICMP\"",
            "    udp sport 67 udp dport 68 accept comment \"DHCP\"",
            "    ip6 daddr fe80::/64 udp dport 546 accept comment \"DHCPv6\"",
            .. Line.TrustedDevices.Prepend("lo").Select(device => $"    iifname \"{device.Replace('+', '*')}\" accept"),
            .. AllOpenPorts.Select(port => $"    {port.Protocol} dport {port.Range('-')} accept"),
            "  }",
            "}",
        ]);

        // The file of a service that is off is only a sample. A packet must pass every table, so one that drops would close our ports.
        var (config, include) = (Configs.FirstOrDefault(Draft.Image.Has) ?? Configs[^1], $"include \"{Rules}\"");
        var drops = Draft.Lines(config).Any(rule => rule.Split('#')[0].Contains("policy drop", StringComparison.Ordinal));
        if (drops && !IsOn)
        {
            Draft.Write(Line.Span, config, ["flush ruleset", include]);
            return;
        }

        Draft.Append(Line.Span, config, [include]);
        if (drops)
        {
            Draft.Lacks(Line.Span, $"the image's own rules in {config} still apply, and may keep ports closed", "open them there too");
        }
    }
}
