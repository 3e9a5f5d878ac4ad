using System.Security.Cryptography;
using System.Text;

namespace Kickstart.SystemTests;

/// <summary>Each boot covers one source of the file, with some forms of network and a power command.</summary>
public sealed class KickstartSourceSpecs
{
    [Fact]
    public async Task Over_HTTPS_by_DHCP_on_the_boot_interface_with_a_dead_clock_then_poweroff()
    {
        const string File =
            "%include more/part.ks\n%pre\necho \"pre: $KS_VAR_host, $KS_VAR_role on $(ls /sys/class/net | xargs)\"\n%end\npoweroff\n";
        using var server = new BootServer(DateTimeOffset.UtcNow.AddYears(3));
        var hash = Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(File)));
        server.Files["/ks/web.ks"] = File;
        server.Files["/ks/more/part.ks"] = "clearpart --all\npart /data --size=32 --label={{ host }}\n";
        server.Files["/vars"] = """{"host": "web1", "role": "overridden"}""";
        using var machine = new TestMachine();
        machine.AddDisk(ByteSize.MiB(64));
        machine.Embed("/etc/test-ca.pem", server.CertificatePem);
        machine.Hook("cmdline", "cat /etc/test-ca.pem >>/etc/ssl/certs/ca-certificates.crt");
        machine.Hook("post-kickstart",
            "cat /etc/resolv.conf; busybox ip -4 -o address; cat /run/kickstart/*.log /run/kickstart/log.jsonl >/dev/ttyS1");
        machine.Adjust = guest => guest with
        {
            Nics = [new GuestNic { Mac = "52:54:00:00:00:01", Settings = ["net=10.0.9.0/24"] }, new GuestNic { Mac = "52:54:00:00:00:02" }],
            SerialPorts = 1,
            ExtraArguments = ["-rtc", "base=2001-01-01"],
        };

        await using var guest = await machine.StartInitAsync(
            $"console=ttyS1 ksfile={server.Url("/ks/web.ks")} ks.sha256={hash} ks.ntp={server.TimeServer} ks.seed=7 "
            + $"ks.vars={server.Url("/vars")} ks.var.role=\"data base\" ks.report={server.Url("/report")} "
            + "BOOTIF=01-52-54-00-00-00-02 ifname=boot0:52:54:00:00:00:02 ifname=other0:52:54:00:00:00:01 rd.debug");
        var second = new StreamReader(guest.SerialPort(1)).ReadToEndAsync();
        var console = await guest.EndAsync();

        console.Shows("the clock said 2001", "boot0 has 10.0.2.15/24", "pre: web1, data base on boot0 lo other0", "nameserver 10.0.2.3",
            "Power down")
            .Lacks(BootServer.Token, "10.0.9.");
        (await second).Shows("pre: web1", "powering off").Lacks(BootServer.Token);
        Assert.Equal(["inventory", "plan", "inventory", "result"],
            server.Events.Select(node => (string?)node["event"]).Where(name => name is not ("log" or "progress")));
        Assert.Equal((0, "poweroff"), ((int)server.Event("result")["exitCode"]!, (string?)server.Event("result")["next"]));
        Assert.Equal("web1", (string?)server.Event("inventory")["inventory"]!["disks"]![0]!["partitions"]![0]!["content"]!["label"]);
        string.Concat(server.Events).Shows("pre: web1").Lacks(BootServer.Token);
    }

    [Fact]
    public async Task Over_TFTP_with_a_static_address_and_a_dead_report_server_then_halt_until_a_key()
    {
        using var machine = new TestMachine();
        machine.Folder.Write("tftp/ks/web.ks", "%include pre.ks\n");
        machine.Folder.Write("tftp/ks/pre.ks", """
            %pre
            echo "host $(hostname), mtu $(cat /sys/class/net/eth0/mtu)"; cat /etc/resolv.conf; busybox ip route; busybox ip -6 route
            echo "modules: $(cut -d' ' -f1 /proc/modules | grep -Ex 'bridge|8021q|virtio_blk' | sort | xargs)."
            echo "the Q key types $(busybox dumpkmap | tail -c +296 | head -c 1)"
            %end
            """);
        machine.AddDisk(ByteSize.MiB(8));

        // One table of 128 keys, each of which types a Z.
        machine.Embed(BootNeeds.KeymapFile, "bkeymap\u0001" + new string('\0', 255) + string.Concat(Enumerable.Repeat("Z\0", 128)));
        machine.Adjust = guest => guest with { Nics = [new GuestNic { Settings = [$"tftp={machine.Folder.PathTo("tftp")}"] }] };

        await using var guest = await machine.StartInitAsync(
            "inst.ks=tftp://10.0.2.2/ks/web.ks net.ifnames=0 ip=10.0.2.20::10.0.2.2:255.255.255.0:web1:eth0:none:1400 nameserver=10.0.2.3 "
            + "ip=[fec0::20]::[fec0::2]:64::eth0:none rd.route=10.7.0.0/16:10.0.2.2 ks.report=http://127.0.0.1:9/ "
            + "rd.driver.pre=8021q rd.driver.post=bridge,absent rd.driver.blacklist=virtio_blk");
        await guest.SeeAsync("press a key to reboot");
        guest.Console.Text.Shows("the driver absent was not loaded", "host web1, mtu 1400", "nameserver 10.0.2.3", "default via 10.0.2.2",
            "10.7.0.0/16 via 10.0.2.2", "default via fec0::2", "modules: 8021q bridge.", "the Q key types Z",
            "the result did not reach").Lacks("rebooting");
        await guest.Console.TypeAsync(" ");

        (await guest.EndAsync()).Shows("rebooting", "Restarting system");
    }

    [Fact]
    public async Task From_a_labelled_disk_which_a_dry_run_leaves_out_of_its_plan()
    {
        using var machine = new TestMachine();
        machine.Folder.Write("stick/ks/web.ks", "%include part.ks\n%pre\necho SCRIPT-$((6*7))\n%end\nreboot\n");
        machine.Folder.Write("stick/ks/part.ks", "clearpart --all\npart /data --grow\n");
        string[] disks = [machine.AddDisk(ByteSize.MiB(64)), machine.AddDisk(ByteSize.MiB(64))];
        await Host.CheckAsync("mkfs.ext4", "-q", "-L", "My Stick", "-d", machine.Folder.PathTo("stick"), disks[0]);
        var before = await Task.WhenAll(disks.Select(Host.Sha256Async));
        using var server = new BootServer();

        var console = await machine.RunInitAsync(@"ksfile=LABEL=My\x20Stick:/ks/web.ks ks.dryrun rd.emergency=poweroff "
            + $"ip=dhcp,auto6 ks.report={server.Url("/")}");

        console.Shows("has fec0::", "vdb1", "Power down").Lacks("SCRIPT-42");
        Assert.Equal(["vdb1"], server.Event("plan")["plan"]!["devices"]!.AsArray()
            .Where(device => (string?)device!["kind"] == "partition").Select(device => (string?)device!["name"]));
        Assert.True((bool)server.Event("result")["dryRun"]!);
        Assert.Equal(before, await Task.WhenAll(disks.Select(Host.Sha256Async)));
    }

    [Fact]
    [Trait("Tier", "All")]
    public async Task From_a_CD_by_UUID_with_the_files_own_network_then_eject_and_reboot_for_want_of_a_kernel()
    {
        using var machine = new TestMachine();
        machine.Folder.Write("cd/web.ks", """
            network --device=link --ip=10.0.2.30 --netmask=255.255.255.0 --gateway=10.0.2.2
            reboot --eject --kexec
            %pre
            busybox ip route
            %end
            """);
        var iso = machine.Folder.PathTo("cd.iso");
        await Host.CheckAsync("xorriso", "-as", "mkisofs", "-R", "--modification-date=2020010203040500", "-o", iso,
            machine.Folder.PathTo("cd"));
        machine.Adjust = guest => guest with { Cdrom = iso };

        (await machine.RunInitAsync("ksfile=UUID=2020-01-02-03-04-05-00:/web.ks"))
            .Shows("has 10.0.2.30/24", "default via 10.0.2.2", "ejected /dev/sr0", "this is a normal reboot", "Restarting system");
    }

    [Fact]
    public async Task Discovery_reports_the_machine_and_powers_off_whatever_file_is_named()
    {
        using var server = new BootServer();
        using var machine = new TestMachine();
        var disk = machine.AddDisk(ByteSize.MiB(64));
        var before = await Host.Sha256Async(disk);
        machine.Embed("/etc/ks.conf.d/wipe.ks", "clearpart --all\npart /data --grow");
        machine.Embed("/etc/cmdline.d/site.conf", $"# baked in\nks.report={server.Url("/")}");
        machine.Adjust = guest => guest with
        {
            Nics = [new GuestNic { Mac = "52:54:00:00:00:07" }],
            ExtraArguments = ["-smbios", "type=1,serial=RACK-7,uuid=11111111-2222-3333-4444-555555555555"],
        };

        (await machine.RunInitAsync("ks.discover ksfile=wipe.ks")).Shows("Power down");

        var (host, inventory) = (server.Event("inventory")["host"]!, server.Event("inventory")["inventory"]!);
        Assert.Equal("52:54:00:00:00:07 RACK-7 11111111-2222-3333-4444-555555555555",
            $"{host["macs"]![0]} {host["serial"]} {host["uuid"]}");
        Assert.Equal(64 << 20, (long)inventory["disks"]![0]!["size"]!);
        Assert.Equal(before, await Host.Sha256Async(disk));
    }
}
