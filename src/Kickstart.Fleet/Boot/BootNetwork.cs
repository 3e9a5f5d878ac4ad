using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace Kickstart.Fleet.Boot;

/// <summary>The one network on which we answer DHCP and TFTP.</summary>
/// <param name="Leases">The addresses to hand out; null when another DHCP server does, and we only add the boot file.</param>
internal sealed record BootNetwork(string Interface, IPAddress Address, IPAddress Mask, (IPAddress First, IPAddress Last)? Leases)
{
    public static BootNetwork On(string name, string? range)
    {
        var interfaces = NetworkInterface.GetAllNetworkInterfaces();
        var card = interfaces.FirstOrDefault(known => known.Name == name) ?? throw new UsageException(
            $"there is no interface '{name}'; this machine has: {string.Join(", ", interfaces.Select(known => known.Name))}");
        var own = card.GetIPProperties().UnicastAddresses
            .FirstOrDefault(unicast => unicast.Address.AddressFamily == AddressFamily.InterNetwork)
            ?? throw new UsageException($"{name} has no IPv4 address, and PXE needs one; give it one first");
        if (range is null)
        {
            return new BootNetwork(name, own.Address, own.IPv4Mask, null);
        }

        var subnet = new IPNetwork(own.Address, own.PrefixLength);
        var ends = range.Split(',', '-').Select(text => IPAddress.TryParse(text, out var end) ? end : null).ToArray();
        return ends is [{ } first, { } last] && subnet.Contains(first) && subnet.Contains(last)
            ? new BootNetwork(name, own.Address, own.IPv4Mask, (first, last))
            : throw new UsageException($"--dhcp-range takes FIRST,LAST: two addresses in {subnet}, the network of {name}");
    }
}
