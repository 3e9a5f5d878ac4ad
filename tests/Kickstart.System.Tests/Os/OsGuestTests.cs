namespace Kickstart.SystemTests.Os;

/// <summary>What only the installer's own kernel, or a machine's own controller, can show.</summary>
public sealed class OsGuestTests
{
    private const string Serial = $"bootloader --timeout=0 --append='{BootCases.GuestArguments}'";

    [Fact]
    public async Task An_image_that_this_kernel_cannot_mount_or_that_cannot_start_its_disks_is_refused()
    {
        const string Root = "part / --grow --ondisk=vda", Secret = "--encrypted --passphrase=sesame";
        (string Image, string Lines, string Says)[] cases =
        [
            ("os.erofs", Root, "KS0722"),
            ("os.tar", "part / --grow --ondisk=sda", "no module virtio_scsi for the controller of sda"),
            ("os.tar", $"{Root}\npart /data --size=64 {Secret}", "needs systemd-cryptsetup to start the LUKS under /data"),
            ("os.tar", $"part /boot --size=100 --ondisk=vda\n{Root} {Secret}", "needs cryptsetup-initramfs"),
            ("os.tar", $"{Root}\npart pv.1 --size=64\nvolgroup vg pv.1\nlogvol /srv --vgname=vg --name=srv --grow", "needs lvm2"),
        ];
        using var machine = new TestMachine();
        string[] disks = [machine.AddDisk(ByteSize.MiB(256)), machine.AddDisk(ByteSize.MiB(256), DiskBus.Scsi)];
        await Host.CheckAsync("bash", "-ec", $"cd \"$0\"\n{RefusalTests.Image}\ntar -cf ../os.tar .; mkfs.ext4 -q $1; mkfs.ext4 -q $2",
            machine.Folder.Path, disks[0], disks[1]);

        // One text file, packed by 'mkfs.erofs -zlzma' 1.8. Debian 12's does not know lzma.
        File.Copy(Repository.PathTo("tests", "Kickstart.System.Tests", "Os", "lzma.erofs.gz"), machine.Folder.PathTo("os.erofs"));
        var before = await Task.WhenAll(disks.Select(Host.Sha256Async));
        await using var shell = await GuestShell.StartAsync(machine, "ip=dhcp");

        foreach (var (image, lines, says) in cases)
        {
            var url = machine.Server.Serve(machine.Folder.PathTo(image));
            await shell.CheckAsync($"busybox wget -qO /run/image {url}");
            foreach (var source in (string[])[url, "file:///run/image"])
            {
                (await shell.ApplyAsync($"clearpart --all\n{lines}\nliveimg --url={source}")).Expect(1).Errors.Shows(says);
            }
        }

        await shell.CheckAsync("sync");
        Assert.Equal(before, await Task.WhenAll(disks.Select(Host.Sha256Async)));
    }

    [Fact]
    public async Task An_image_that_has_changed_since_its_review_is_refused()
    {
        using var machine = new TestMachine().WithDisks(1, ByteSize.GiB(1));
        await using var tree = await Tree.MakeAsync();
        await tree.ShellAsync("tar -C source/etc -cf image .");

        var install = await machine.InstallAsync(
            $"part / --grow\nbootloader --disabled\n{await machine.LiveImgAsync(tree.Folder.PathTo("image"))}",
            $"ks.expect.os={new string('0', 64)}");

        install.Expect(1).Console.Shows("has changed since it was reviewed");
        Assert.Equal("0\n", await Host.CheckAsync("stat", "-c", "%b", machine.Disks[0].File));
    }

    [Fact, Trait("Tier", "All")]
    public async Task An_initramfs_without_the_SCSI_driver_is_built_again_and_the_installers_network_carries_over()
    {
        using var machine = new TestMachine { Memory = ByteSize.GiB(2) };
        machine.AddDisk(ByteSize.GiB(3), DiskBus.Scsi);
        machine.Adjust = guest => guest with { Nics = [new GuestNic { Mac = "52:54:00:00:00:07" }] };
        var image = await machine.LiveImgAsync(await Artifacts.DebianAsync("virtual"));

        (await machine.InstallAsync($"part / --grow\n{image}\n{Serial}\nrootpw toor\npoweroff",
            "ifname=lan0:52:54:00:00:00:07 ip=10.0.2.77::10.0.2.2:24:web7:lan0:none")).Expect();

        await using var guest = await machine.StartAsync();
        var keys = "systemctl is-system-running --wait; findmnt -no SOURCE /; ip -o -4 address | cat; echo inspec''ted\n";
        foreach (var (prompt, answer) in new[] { ("web7 login: ", "root\n"), ("Password: ", "toor\n"), ("~# ", keys), ("inspected", "") })
        {
            await TestMachine.WaitForAsync(guest, prompt);
            await guest.Console.TypeAsync(answer);
        }

        guest.Console.Text.Shows("/dev/sda1", "lan0    inet 10.0.2.77/24");
    }

    [Fact, Trait("Tier", "All")]
    public async Task Red_Hats_layout_boots_with_a_GRUB_that_reads_its_entries()
    {
        using var machine = new TestMachine(Firmware.Uefi).WithDisks(1, ByteSize.GiB(3));
        var grub = (await Host.CheckAsync(Repository.PathTo("scripts", "bls-grub"))).Trim();

        // The builder's entry sorts first, and would not boot.
        await Host.CheckAsync("bash", "-ec", """
            cd "$0"; mkdir -p os/boot/{efi/EFI/centos,loader/entries}; tar -xf "$1" -C os; cd os
            cp "$2" boot/efi/EFI/centos/grubx64.efi; mv usr/sbin/grub-install usr/sbin/grub2-install
            echo built in >usr/lib/grub/x86_64-efi/blsuki.mod; printf 'ID=centos\nID_LIKE="rhel fedora"\nNAME=CentOS\n' >etc/os-release
            printf 'title Builder\nlinux /boot/vmlinuz-99\noptions root=UUID=0194fdc2\n' >boot/loader/entries/ffffffff-99.conf
            tar -cf ../os.tar .
            """, machine.Folder.Path, Artifacts.TinyOs, grub);
        var image = await machine.LiveImgAsync(machine.Folder.PathTo("os.tar"));
        (await machine.InstallAsync($"""
            reqpart --add-boot
            part / --grow
            {image}
            {Serial}
            poweroff
            %post
            echo 'ls /boot/loader/entries; grep -c menuentry /boot/grub2/grub.cfg | sed s/^/menuentries=/' >/etc/rc.local
            %end
            """)).Expect();

        var console = await machine.BootAsync();

        console.Shows("booted through UEFI", "/ is ext4 on /dev/vda3", "menuentries=0");
        Assert.DoesNotContain("ffffffff", console);
        Assert.DoesNotContain("error:", console);
    }
}
