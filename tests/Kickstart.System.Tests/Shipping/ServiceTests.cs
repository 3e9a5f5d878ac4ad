namespace Kickstart.SystemTests.Shipping;

/// <summary>The fleet's .deb under systemd, in a guest. A network namespace there plays the rack.</summary>
[Trait("Tier", "All")]
public sealed class ServiceTests
{
    private const string Check = """
        await() { for try in $(seq 300); do "$@" && return; sleep 1; done; false; }
        was_restarted() { [ "$(systemctl show --value --property NRestarts kickstart-fleet)" -gt 0 ]; }
        in_rack() { ip netns exec rack busybox "$@"; }

        systemd-analyze verify --man=no kickstart-fleet.service
        cd "$(mktemp -d)"
        kickstart-fleet init
        echo firmware | tee boot/undionly.kpxe >boot/snponly.efi
        cp -R . /var/lib/kickstart-fleet
        chown -R kickstart-fleet: /var/lib/kickstart-fleet
        echo 'SERVE_OPTIONS="--interface boot0 --dhcp-range 192.0.2.100,192.0.2.100"' >>/etc/default/kickstart-fleet
        systemctl enable --now kickstart-fleet
        await was_restarted

        ip netns add rack
        ip link add boot0 type veth peer name card netns rack
        ip link set boot0 up
        ip -n rack link set card up
        ip address add 192.0.2.1/24 dev boot0
        printf '#!/bin/sh\n[ $1 != bound ] || echo "check: lease $ip for $boot_file$bootfile"\n' | install /dev/stdin lease
        await in_rack udhcpc -i card -f -q -n -s ./lease -x 0x5d:0000
        ip -n rack address add 192.0.2.100/24 dev card
        in_rack tftp -g -r undionly.kpxe -l loader 192.0.2.1
        echo "check: loader $(cat loader)"
        in_rack wget -q -O - 'http://192.0.2.1:8080/boot?mac=52-54-00-00-00-07'
        runuser -u kickstart-fleet -- kickstart-fleet status --fleet /var/lib/kickstart-fleet

        systemctl stop kickstart-fleet
        echo "check: stopped with $(systemctl show --value --property Result kickstart-fleet)"
        """;

    [Fact]
    public async Task The_service_waits_for_its_interface_and_answers_DHCP_TFTP_and_HTTP_from_its_sandbox()
    {
        using var machine = new TestMachine { Memory = ByteSize.GiB(1) }.WithDisks(1, ByteSize.GiB(3));
        machine.Adjust = guest => guest with { Nics = [] };
        var deb = Path.Join(await Shipped.FolderAsync(), $"kickstart-fleet_{await Shipped.VersionAsync()}_amd64.deb");
        (await machine.ApplyToImageAsync($"""
            part / --grow
            bootloader --timeout=0 --append='{BootCases.GuestArguments}'
            %post --nochroot --erroronfail
            cp '{deb}' /mnt/sysimage/fleet.deb
            cp '{machine.Folder.Write("check", Check)}' /mnt/sysimage/check
            %end
            %post --erroronfail
            apt-get update -qq
            DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends /fleet.deb busybox dnsmasq-base
            systemctl mask serial-getty@ttyS0
            cat >/etc/rc.local <<'END'
            #!/bin/sh
            (bash -e /check; echo "check: status $?"; journalctl --no-pager --unit kickstart-fleet; echo 'check: end') >/dev/ttyS0 2>&1
            END
            chmod +x /etc/rc.local
            %end
            """, await Artifacts.DebianAsync("virtual"))).Expect();

        (await machine.BootAsync(until: "check: end")).Shows(
            "check: lease 192.0.2.100 for undionly.kpxe", "check: loader firmware", "nothing to install", "UNKNOWN MACHINE",
            "check: stopped with success", "check: status 0", "there is no interface 'boot0'");
    }
}
