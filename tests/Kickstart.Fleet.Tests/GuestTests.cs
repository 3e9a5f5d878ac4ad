using CliWrap;
using CliWrap.Buffered;

namespace Kickstart.Fleet.Tests;

/// <summary>The fleet with real guests, and the programs that scripts/build and scripts/tiny-os leave. The demo covers PXE.</summary>
[Trait("Tier", "All")]
public sealed class GuestTests
{
    private static readonly string Kickstart = Repository.PathTo("artifacts", "kickstart");

    [Fact]
    public async Task Debian_is_installed_from_virtual_media_without_DHCP_and_reports_its_first_boot_through_systemd()
    {
        var debian = (await CliWrap.Cli.Wrap(Repository.PathTo("scripts", "debian-image")).WithArguments("virtual").ExecuteBufferedAsync())
            .StandardOutput.Trim();
        await using var controller = await new MockController().StartAsync();
        using var machine = new ScratchFolder();
        await RunAsync(Kickstart, "image", "build", "--drivers", "virtual", "--compress", "lz4", "--root",
            $"{Path.GetDirectoryName(debian)}/root",
            "-o", machine.PathTo("installer.iso"));
        await RunAsync("truncate", "--size=4G", machine.PathTo("disk"));
        await using var fleet = await TestFleet.StartAsync(
            hosts: VirtualMediaTests.HostWith(controller, "quiet no_timer_check ip=10.0.2.20::10.0.2.2:24:::none rd.emergency=poweroff"),
            prepare: folder => File.CreateSymbolicLink(folder.PathTo("installer.iso"), machine.PathTo("installer.iso")));

        // The guest knows this machine's loopback as 10.0.2.2.
        var site = new Uri($"http://10.0.2.2:{fleet.Server.BootUrl.Port}");
        await fleet.RestartAsync(() => Task.CompletedTask, site);
        File.CreateSymbolicLink($"{Directory.CreateDirectory(fleet.Folder.PathTo("payloads"))}/debian.tar.zst", debian);
        fleet.Folder.Write("web.ks", $"""
            clearpart --all
            reqpart
            part / --grow
            liveimg --url={site}payloads/debian.tar.zst
            bootloader --timeout=0
            reboot
            %post --erroronfail
            cat >/etc/systemd/system/check.service <<'END'
            [Unit]
            After=multi-user.target kickstart-first-boot.service
            [Service]
            ExecStart=/bin/sh -c 'while systemctl -q is-active kickstart-first-boot; do sleep 1; done; \
              echo "left: [$(find /etc -name "*first-boot*")], $(systemctl is-system-running)" >/dev/ttyS0; poweroff'
            [Install]
            WantedBy=multi-user.target
            END
            systemctl enable check.service
            systemctl mask serial-getty@ttyS0.service
            %end
            """);
        async Task<string> StartAsync(params string[] firmware)
        {
            string[] media = [];
            if (controller.Image is { } url)
            {
                await File.WriteAllBytesAsync(machine.PathTo("cd"),
                    await fleet.Client.GetByteArrayAsync(url.Replace("10.0.2.2", "127.0.0.1")));
                media = ["-drive", $"if=none,id=cd,media=cdrom,file={machine.PathTo("cd")}", "-device", "ide-cd,drive=cd,bootindex=0"];
            }

            return await RunAsync("timeout", [
                "1800", "qemu-system-x86_64", "-machine", "q35", "-cpu", "max", "-m", "1024", "-nodefaults", "-nographic", "-no-reboot",
                "-serial", "stdio", "-nic", $"user,model=virtio-net-pci,mac={TestFleet.MacOf(1)}",
                "-drive", $"if=virtio,format=raw,cache=unsafe,file={machine.PathTo("disk")}", .. firmware, .. media]);
        }

        foreach (var firmware in (string[][])[["-bios", "/usr/share/ovmf/OVMF.fd"], []])
        {
            Assert.Equal(0, (await fleet.RunAsync("power", "cycle", "--discover", "web1")).ExitCode);
            var console = await StartAsync(firmware);
            Assert.True((string?)(await fleet.ApiAsync("hosts/web1"))["hardware"]?["firmware"] == (firmware is [] ? "BIOS" : "UEFI"),
                console);
        }

        Assert.Equal(0, (await fleet.RunAsync("reprovision", "web1", "--yes", "--skip-os")).ExitCode);
        await VirtualMediaTests.AdvanceAsync(fleet);
        var install = await StartAsync();
        Assert.True(await fleet.StatesAsync("phase") == "web1=done", install);
        await VirtualMediaTests.AdvanceAsync(fleet);
        Assert.Null(controller.Image);

        Assert.Contains("left: [], running", await StartAsync());
        Assert.Equal("web1=booted", await fleet.StatesAsync("phase"));
    }

    [Fact]
    public async Task Reprovision_builds_a_files_packages_and_the_host_installs_them_from_the_server()
    {
        var rpms = (await RunAsync(Repository.PathTo("scripts", "rpm-repository"))).Trim();
        await using var fleet = await TestFleet.StartAsync(count: 1);
        fleet.Folder.Write("web.ks", $"reqpart\npart / --grow\nurl --url=file://{rpms}/BaseOS\npoweroff\n%packages\n@web\n%end\n");
        await RunAsync("truncate", "--size=1G", fleet.Folder.PathTo("disk"));
        var kernel = Directory.GetFiles($"{Linux.ThisUser.CacheFolder}/root/boot", "vmlinuz-*")[0];
        async Task<string> BootAsync() => await RunAsync("timeout", "900", "qemu-system-x86_64", "-cpu", "max", "-m", "512", "-nodefaults",
            "-nographic", "-no-reboot", "-serial", "stdio", "-nic", $"user,model=virtio-net-pci,mac={TestFleet.MacOf(1)}",
            "-drive", $"if=virtio,format=raw,file={fleet.Folder.PathTo("disk")}", "-kernel", kernel,
            "-initrd", Repository.PathTo("artifacts", "initramfs.img"),
            "-append", $"no_timer_check {ArgumentsIn(await fleet.BootAsync(1))} rd.emergency=poweroff");

        // The guest knows this machine's loopback as 10.0.2.2.
        static string ArgumentsIn(string script) => script.Split("initrd=initramfs ")[1].Split(" ||")[0].Replace("127.0.0.1", "10.0.2.2");

        await BootAsync();
        var (exitCode, output) = await fleet.RunAsync("reprovision", "web1", "--yes");
        Assert.True(exitCode == 0, output);
        var console = await BootAsync();

        Assert.True(await fleet.StatesAsync() == "web1=done", console);
        Assert.Contains("***@10.0.2.2", console);
    }

    [Fact]
    public async Task A_rehearsal_finds_the_group_whose_system_does_not_come_up()
    {
        var hosts = Enumerable.Range(1, 3)
            .Select(host => $"web{host},{TestFleet.MacOf(host)},{(host < 3 ? "small" : "large")}.json,{host}\n");
        await using var fleet = await TestFleet.WithCsvAsync($"name,mac,inventory,number\n{string.Concat(hosts)}");
        fleet.Folder.Write("small.json",
            """{"version":1,"firmware":"bios","memory":1073741824,"disks":[{"name":"vda","size":2147483648}]}""");
        fleet.Folder.Write("large.json",
            """{"version":1,"firmware":"bios","memory":1073741824,"disks":[{"name":"vda","size":4294967296}]}""");
        fleet.Folder.Write("web.ks", $$$"""
            reqpart
            part / --grow
            liveimg --url=file://{{{Repository.PathTo("artifacts", "tiny-os.tar")}}}
            network --hostname={{ hostname }}
            %post --erroronfail
            [ "$KS_VAR_number" = 1 ] || printf '#!/bin/sh\nexit 1\n' >/usr/sbin/init
            %end
            """);
        File.Copy(Repository.PathTo("artifacts", "initramfs.img"), fleet.Folder.PathTo("initramfs.img"), overwrite: true);
        File.CreateSymbolicLink($"{Directory.CreateDirectory(fleet.Folder.PathTo("bin"))}/kickstart", Kickstart);

        var (exitCode, output) = await fleet.RunAsync("plan", "--rehearse");

        Assert.Matches("(?s)Rehearsing web1, for 2 hosts.*web1: booted.*Rehearsing web3, for 1 host.*Kernel panic.*web3: failed", output);
        Assert.Equal(1, exitCode);
    }

    private static async Task<string> RunAsync(string program, params string[] arguments) =>
        (await CliWrap.Cli.Wrap(program).WithArguments(arguments).ExecuteBufferedAsync()).StandardOutput;
}
