using System.Net;

namespace Kickstart.Init.Network;

/// <summary>Uses a file's <c>network</c> lines for the install itself: as in Anaconda, the first and those with --activate.</summary>
internal static class NetworkLines
{
    public static NetworkOptions Apply(NetworkOptions options, IEnumerable<NetworkCommand> lines)
    {
        foreach (var line in lines.Where(line => !line.HostnameOnly).Where((line, index) => line.Activate ?? index == 0))
        {
            try
            {
                var links = Links(line, Device(line));
                options = options with
                {
                    Links = [.. options.Links, .. links],
                    Addresses = [.. options.Addresses, .. Addresses(line, links.LastOrDefault()?.Name ?? Device(line))],
                    NameServers = [.. options.NameServers, .. line.NameServers.Select(IPAddress.Parse)],
                    PeerDns = options.PeerDns && !line.NoDns && !line.Ipv4IgnoreAutoDns,
                };
            }
            catch (FormatException wrong)
            {
                throw new RunException(InitCodes.NoNetwork.At(line.Span, $"the installer cannot bring this line up: {wrong.Message}",
                    "add --no-activate, or describe the installer's network with ip="));
            }
        }

        return options;
    }

    private static string? Device(NetworkCommand line) =>
        line.Device is null or "link" or "bootif" ? null : IpArgument.ParseInterface(line.Device);

    private static List<VirtualLink> Links(NetworkCommand line, string? device)
    {
        var links = new List<VirtualLink>();
        string Named() => device ?? throw new FormatException("it needs --device");
        if (!line.BondSlaves.IsEmpty)
        {
            links.Add(new VirtualLink.Bond(Named(), Parts(line.BondSlaves),
                [.. line.BondOptions.SelectMany(VirtualLink.Bond.ParseOption)], line.Mtu));
        }
        else if (!line.BridgeSlaves.IsEmpty)
        {
            links.Add(new VirtualLink.Bridge(Named(), Parts(line.BridgeSlaves)));
        }

        if (line.VlanId is { } id)
        {
            links.Add(new VirtualLink.Vlan(IpArgument.ParseName(line.InterfaceName ?? $"vlan{id}"), Named(), id));
        }

        return links;
    }

    private static ImmutableArray<string> Parts(ImmutableArray<string> names) => [.. names.Select(IpArgument.ParseInterface)];

    private static IEnumerable<IpArgument> Addresses(NetworkCommand line, string? device)
    {
        var common = new IpArgument(device, IpMethod.Dhcp) { Mtu = line.Mtu };
        IpArgument Static(string address, int prefix, string? gateway) => common with
        {
            Method = IpMethod.Static,
            Address = IPAddress.Parse(address),
            Prefix = prefix,
            Gateway = gateway is null || line.NoDefaultRoute ? null : IPAddress.Parse(gateway),
        };

        if (line is { NoIpv4: false, Ip: { } ip })
        {
            yield return Static(ip, line.PrefixLength ?? 24, line.Gateway);
        }
        else if (line is { NoIpv4: false, Protocol: BootProtocol.Dhcp })
        {
            yield return common;
        }

        // The kernel hears router advertisements anyway, and many files say --ipv6=auto where there is no router to wait for.
        if (line.Ipv6?.Split('/') is [var address, var prefix])
        {
            yield return Static(address, int.Parse(prefix), line.Ipv6Gateway);
        }
        else if (line.NoIpv4)
        {
            yield return common with { Method = line.Ipv6 == "dhcp" ? IpMethod.Dhcp6 : IpMethod.Auto6 };
        }
    }
}
