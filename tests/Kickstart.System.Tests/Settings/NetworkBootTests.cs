namespace Kickstart.SystemTests;

public sealed class NetworkBootTests
{
    private const string Arguments = "console=ttyS0 quiet panic=-1 rd.emergency=poweroff net.ifnames=0 root=/dev/vda1";

    private const string Network = """
        network --device=52:54:00:00:00:00 --bootproto=dhcp --noipv6 --hostname=web1
        network --device=bond0 --bondslaves=eth1,eth2 --bondopts=mode=active-backup,miimon=100 --ip=192.0.2.5/24 --mtu=1400
        network --device=bond0 --vlanid=7 --interfacename=lab --ip=198.51.100.5/25 --ipv6=2001:db8::5/64 --ipv6gateway=2001:db8::1
        network --device=br0 --bridgeslaves=eth3 --bridgeopts=stp=no,priority=7 --ip=203.0.113.5/24
        network --device=eth4 --vlanid=9 --ip=203.0.114.5/24
        network --device=eth5 --ip=198.18.0.5/32 --gateway=198.18.1.1
        network --device=eth5:1 --ip=198.18.0.6/32
        """;

    // The image has no kernel, so it borrows the installer's and its modules.
    private static string Scripts => $$"""
        %post --nochroot --erroronfail
        mkdir -p /mnt/sysimage/usr/lib/modules
        cd {{Artifacts.GuestRoot}}/usr/lib/modules
        cp -R --parents */modules.* */kernel/{lib,net/{802,8021q,bridge,core,llc,tls},drivers/net/{bonding,*.ko*},drivers/virtio} \
            /mnt/sysimage/usr/lib/modules
        %end
        %post --erroronfail
        cat >/etc/rc.local <<'END'
        #!/bin/sh
        for try in $(seq 120); do
            [ "$(ip -o address | grep -cE ' (10\.0\.2\.15|192\.0\.2\.5|198\.51\.100\.5|203\.0\.11[34]\.5|2001:db8::5)/')" = 6 ] &&
                [ "$(ip -o -4 address show eth5 | wc -l)" = 2 ] && ip route | grep -q 'via 198.18.1.1' &&
                ip -6 route | grep -q 'via 2001:db8::1' && [ "$(ip -o link show master bond0 | wc -l)" = 2 ] && break
            sleep 1
        done
        report=$(hostname; ip -o address; ip -d -o link; ip route; ip -6 route)
        printf '%s\nreported\n' "$report" >/dev/ttyS0
        END
        chmod +x /etc/rc.local
        systemctl mask serial-getty@ttyS0 console-setup keyboard-setup chrony
        %end
        """;

    [Theory, Trait("Tier", "All")]
    [InlineData("--disabled=networking")]
    [InlineData("--disabled=networking,NetworkManager --enabled=systemd-networkd")]
    [InlineData("--disabled=NetworkManager")]
    public async Task Each_network_manager_brings_up_what_the_file_describes(string services)
    {
        using var folder = new ScratchFolder();
        var disk = folder.PathTo("disk.img");
        await new InstalledImage(disk).ApplyAsync(
            await InstalledImage.SettingsImageAsync(), $"services {services}\nselinux --disabled\n{Network}\n{Scripts}");

        await using var guest = await RunningGuest.StartAsync(
            new Guest(new KernelBoot(Artifacts.Kernel, Artifacts.Initramfs, Arguments))
            {
                Disks = [new GuestDisk(disk)],
                Nics = [.. Enumerable.Range(0, 6)
                    .Select(index => new GuestNic { Mac = $"52:54:00:00:00:0{index}", Settings = ["restrict=on"] })],
            });
        await TestMachine.WaitForAsync(guest, "reported");

        string[] expected =
        [
            @"web1\s+1: lo", @"eth0 +inet 10\.0\.2\.15/24", @"bond0 +inet 192\.0\.2\.5/24",
            @"bond0: .* mtu 1400 .* bond mode active-backup .*miimon 100",
            "eth1: .* master bond0", "eth2: .* master bond0", @"lab@bond0: .* 802\.1Q id 7", @"lab +inet 198\.51\.100\.5/25",
            "lab +inet6 2001:db8::5/64", "via 2001:db8::1 dev lab", "eth3: .* master br0", "br0: .* stp_state 0 priority 7",
            @"br0 +inet 203\.0\.113\.5/24", @"eth4\.9 +inet 203\.0\.114\.5/24", "^(?![\\s\\S]*eth0 +inet6)",
            @"eth5 +inet 198\.18\.0\.5/32", @"eth5 +inet 198\.18\.0\.6/32", @"default via 198\.18\.1\.1 dev eth5",
        ];
        var console = guest.Console.Text;
        var missing = expected.Where(pattern => !System.Text.RegularExpressions.Regex.IsMatch(console, pattern)).ToList();
        Assert.True(missing.Count == 0, $"Missing: {string.Join("; ", missing)}\n{console}");
    }
}
