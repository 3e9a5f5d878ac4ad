using System.Net;
using CsCheck;

namespace Kickstart.Executor.Tests;

public sealed class BootNetworkSpecs
{
    [Theory]
    [InlineData("", "any Dhcp")]
    [InlineData("BOOTIF=01-52-54-00-AB-34-56", "52:54:00:ab:34:56 Dhcp")]
    [InlineData("BOOTIF=01-52-54-00-ab-34-56 rd.bootif=0", "any Dhcp")]
    [InlineData("ip=dhcp,dhcp6 bootdev=eno1", "eno1 Dhcp; eno1 Dhcp6")]
    [InlineData("ip=eno1:auto6:9000:52:54:00:00:00:01", "eno1 Auto6 9000 52:54:00:00:00:01")]
    [InlineData("ip=52-54-00-00-00-01:either6", "52:54:00:00:00:01 Either6")]
    [InlineData("ip=:::::eno1:dhcp", "eno1 Dhcp")]
    [InlineData("ip=10.0.0.5:10.0.0.2:10.0.0.1:255.255.254.0", "any Static 10.0.0.5/23 10.0.0.1")]
    [InlineData("ip=10.0.0.5::10.0.0.1:24:web1:eno1:none:1400", "eno1 Static 10.0.0.5/24 10.0.0.1 web1 1400")]
    [InlineData("ip=10.0.0.5:::24::eno1:off:10.0.0.53:10.0.0.54:10.0.0.123", "eno1 Static 10.0.0.5/24 10.0.0.53 10.0.0.54 10.0.0.123")]
    [InlineData("ip=[fd00::5]::[fd00::1]:56::eno1:none:[fd00::53]", "eno1 Static fd00::5/56 fd00::1 fd00::53")]
    [InlineData("vlan=bond0.5:bond0 bond=bond0:eno1,eno2 ip=dhcp", "bond0.5 Dhcp")]
    public void Each_form_of_ip_is_read(string line, string expected) => Assert.Equal(expected, Show(Read(line)));

    [Fact]
    public void Any_static_address_is_read_back() => Gen.Select(Gen.UInt, Gen.Int[0, 32]).Sample((number, prefix) =>
    {
        var mask = new IPAddress(System.Buffers.Binary.BinaryPrimitives.ReverseEndianness((uint)(0xFFFFFFFFL << (32 - prefix))));
        Assert.Equal($"eth0 Static {new IPAddress(number)}/{prefix}", Show(Read($"ip={new IPAddress(number)}:::{mask}::eth0:none")));
    }, seed: "00000000k5a1", iter: 1_000);

    [Fact]
    public void Links_are_built_from_the_bottom() => Assert.Equal(
        ["link add name bond0 type bond", "link add link bond0 name vlan0005 type vlan id 5", "link add name br0 type bridge"],
        Read("bridge=br0:vlan0005 vlan=vlan0005:bond0 bond=bond0")
            .Links.Select(link => string.Join(' ', IpCommands.Add(link, link.Parts[0]))));

    [Fact]
    public void A_bonds_list_of_targets_is_written_one_by_one() => Assert.Equal(
        [("mode", "active-backup"), ("arp_ip_target", "+10.0.0.1"), ("arp_ip_target", "+10.0.0.2")],
        VirtualLink.Bond.Parse("bond0:a,b:mode=active-backup,arp_ip_target=10.0.0.1;10.0.0.2:9000").Options.ToArray());

    [Theory]
    [InlineData("10.0.0.5", 24, "10.0.0.1", 1)]
    [InlineData("10.0.0.5", 32, "10.0.0.1", 2)]
    [InlineData("fd00::5", 64, "fe80::1", 1)]
    [InlineData("fd00::5", 64, "fd01::1", 2)]
    public void A_gateway_beyond_the_prefix_gets_a_route_first(string address, int prefix, string gateway, int commands) =>
        Assert.Equal(commands, IpCommands.DefaultRoute("eth0", IPAddress.Parse(address), prefix, IPAddress.Parse(gateway), 100).Length);

    [Fact]
    public void A_lease_keeps_only_what_parses()
    {
        var lease = Lease.Parse("lease|10.0.0.5|24|10.0.0.1|10.9.0.0/16 10.0.0.9 0.0.0.0/0 10.0.0.254|10.0.0.53 x|a.example $(b)||70000",
            "eth0")!;
        Assert.Equal(("10.0.0.254", null), (lease.Router?.ToString(), lease.Mtu));
        Assert.Equal("route replace 10.9.0.0/16 via 10.0.0.9 dev eth0", string.Join(' ', IpCommands.Route(Assert.Single(lease.Routes))));
        Assert.Equal(("10.0.0.53", "a.example"), (Assert.Single(lease.NameServers).ToString(), Assert.Single(lease.Search)));
    }

    [Fact]
    public void A_files_first_network_line_and_its_activated_ones_serve_the_install()
    {
        var document = KickstartParser.Parse("a.ks", """
            network --hostname=web1
            network --device=bond0 --bondslaves=eno1,eno2 --vlanid=5 --ip=10.0.0.5 --netmask=255.255.255.0 --gateway=10.0.0.1 --ipv6=auto
            network --device=eno3 --bootproto=dhcp
            network --device=eno4 --bootproto=dhcp --activate
            """, new ParseOptions()).Document;
        Assert.Equal("vlan5 Static 10.0.0.5/24 10.0.0.1; eno4 Dhcp", Show(NetworkLines.Apply(Read(""), document.All<NetworkCommand>())));
    }

    [Theory]
    [InlineData(0x24, 2, 0xEE000000, true, "2026-07-14")]
    [InlineData(0x24, 2, 0x01000000, true, "2036-08-19")]
    [InlineData(0x24, 2, 0xEE000000, false, null)]
    [InlineData(0xE4, 2, 0xEE000000, true, null)]
    [InlineData(0x24, 0, 0xEE000000, true, null)]
    public void Only_a_synchronized_answer_to_our_request_sets_the_clock(byte mode, byte stratum, uint seconds, bool ours, string? day)
    {
        byte[] request = [.. new byte[40], 1, 2, 3, 4, 5, 6, 7, 8];
        byte[] answer = [mode, stratum, .. new byte[22], .. ours ? request[40..] : new byte[8], .. new byte[16]];
        System.Buffers.Binary.BinaryPrimitives.WriteUInt32BigEndian(answer.AsSpan(40), seconds);
        Assert.Equal(day, BootClock.ReadAnswer(request, answer)?.ToString("yyyy-MM-dd"));
    }

    private static NetworkOptions Read(string line)
    {
        var options = KernelArgumentSpecs.Parse(line);
        Assert.Empty(options.Diagnostics);
        return options.Network;
    }

    private static string Show(NetworkOptions options) => string.Join("; ", options.Resolve().Select(ip => string.Join(' ', new object?[]
    {
        ip.Interface ?? "any", ip.Method, ip.Address is null ? null : $"{ip.Address}/{ip.Prefix}", ip.Gateway, ip.Hostname, ip.Mtu, ip.Mac,
    }.Concat(ip.NameServers).Append(ip.TimeServer).OfType<object>())));
}
