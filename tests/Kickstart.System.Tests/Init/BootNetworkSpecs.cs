namespace Kickstart.SystemTests;

/// <summary>QEMU's user network knows no tags and no DHCPv6, so here the server is in the guest: on a third card, in a namespace.</summary>
public sealed class BootNetworkSpecs
{
    private const string Cards = "ifname=left:52:54:00:00:00:01 ifname=right:52:54:00:00:00:02 ifname=peer:52:54:00:00:00:03";

    [Fact]
    public async Task DHCP_on_a_VLAN_over_a_bond_outwaits_a_silent_switch()
    {
        using var machine = WithServer("""
            ip link add link peer name tagged type vlan id 5
            ip address add 10.5.0.1/24 dev tagged
            ip link set tagged up
            printf 'interface tagged\nstart 10.5.0.9\nend 10.5.0.9\nlease_file /dev/null\n' >/run/udhcpd.conf
            printf 'opt %s\n' 'subnet 255.255.255.0' 'router 10.5.0.1' 'staticroutes 10.6.0.0/16 10.5.0.1' >>/run/udhcpd.conf
            until grep -q 'waiting for an answer from a DHCP server' /run/kickstart/console.log; do sleep 1; done
            busybox udhcpd -f /run/udhcpd.conf
            """);

        var console = await machine.RunInitAsync($"{Cards} bond=bond0:left,right:miimon=100,mode=active-backup:1400 "
            + "vlan=bond0.5:bond0 ip=bond0.5:dhcp ksfile=http://10.5.0.1/web.ks");

        console.Shows("waiting for an answer from a DHCP server on bond0.5", "bond0.5 has 10.5.0.9/24, gateway 10.5.0.1",
            "10.6.0.0/16 via 10.5.0.1", "active-backup 1", "left right", "Power down");
    }

    [Fact]
    [Trait("Tier", "All")]
    public async Task DHCPv6_on_a_bridge_gives_an_address_and_the_name_server()
    {
        using var machine = WithServer("""
            ip address add fd00::1/64 dev peer
            /dnsmasq/ld-linux-x86-64.so.2 --library-path /dnsmasq /dnsmasq/dnsmasq --no-daemon --no-resolv --leasefile-ro --enable-ra \
                --dhcp-range=fd00::9,fd00::9,64 --address=/boot.test/fd00::1 --local=/test/
            """);
        await Host.CheckAsync("bash", "-c", """
            mkdir -p "$1" && cd "$0" && cp usr/sbin/dnsmasq usr/lib/x86_64-linux-gnu/ld-linux-x86-64.so.2 "$1"
            LD_LIBRARY_PATH=usr/lib/x86_64-linux-gnu ldd usr/sbin/dnsmasq | awk '$2 == "=>" { print $3 }' | xargs cp -t "$1"
            """, Artifacts.GuestRoot, machine.Folder.PathTo("overlay/dnsmasq"));

        (await machine.RunInitAsync($"{Cards} bridge=br0:left ip=br0:dhcp6 ksfile=http://boot.test/web.ks"))
            .Shows("br0 has fd00::9", "nameserver fd00::1", "Power down");
    }

    private static TestMachine WithServer(string script)
    {
        var machine = new TestMachine();
        machine.Embed("/srv/web.ks", """
            %pre
            busybox ip route; cat /etc/resolv.conf; cat /sys/class/net/bond0/bonding/{mode,slaves}
            %end
            poweroff
            """);
        machine.Embed("/srv/server.sh", $"""
            alias ip='busybox ip'
            echo $$ >/run/server.pid
            until ip link set peer up 2>/dev/null; do sleep 1; done
            ip link set lo up
            busybox httpd -h /srv
            {script}
            """);
        machine.Hook("initqueue", """
            busybox unshare -n busybox sh /srv/server.sh >/dev/console 2>&1 &
            until [ -s /run/server.pid ]; do sleep 0.1; done
            busybox ip link set peer netns $(</run/server.pid)
            """);
        machine.Adjust = guest => guest with { Nics = [], ExtraArguments = [.. Enumerable.Range(1, 3).SelectMany(OnHub)] };
        return machine;
    }

    private static string[] OnHub(int card) =>
        ["-netdev", $"hubport,id=hub{card},hubid=0", "-device", $"virtio-net-pci,netdev=hub{card},mac=52:54:00:00:00:0{card},romfile="];
}
