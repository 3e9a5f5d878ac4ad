using Kickstart.Planner.Storage.Technologies.Zfs;

namespace Kickstart.SystemTests;

public sealed class TinyOsBootTests
{
    private const string Serial = $"bootloader --timeout=0 --append='{BootCases.GuestArguments}'";

    [Fact]
    public async Task Plain_partitions_boot_on_BIOS_with_the_appended_text_unchanged()
    {
        using var machine = WithDisks(Firmware.Bios, 1);
        const string Loader = $"""bootloader --timeout=0 --append='{BootCases.GuestArguments} ds=net;s=$HOME&x note="two words"'""";
        (await machine.ApplyToImageAsync($"{BootCases.Plain}\n{Loader}", Artifacts.TinyOs)).Expect();

        var console = await machine.BootAsync();

        Assert.Contains("""quiet ds=net;s=$HOME&x "note=two words" """.TrimEnd(), console);
        Assert.Contains("/ is ext4 on /dev/vda1", console);
        Assert.Contains("KiB on /dev/vda2", console);
    }

    [Fact]
    public async Task Btrfs_subvolumes_boot()
    {
        using var machine = WithDisks(Firmware.Bios, 1);
        var post = "%post\necho 'grep btrfs /proc/mounts' >/etc/rc.local\n%end";
        (await machine.ApplyToImageAsync($"{BootCases.BtrfsSubvolumes}\n{Serial}\n{post}", Artifacts.TinyOs)).Expect();

        var console = await machine.BootAsync();

        Assert.Matches(" / btrfs .*subvol=/root", console);
        Assert.Matches(" /home btrfs .*subvol=/home", console);
    }

    [Theory, Trait("Tier", "All")]
    [InlineData("dos")]
    [InlineData("gpt")]
    public async Task Extlinux_boots(string label)
    {
        using var machine = WithDisks(Firmware.Bios, 1);
        var layout = $"clearpart --all --disklabel={label}\npart swap --size=16\npart /boot --size=200\npart / --grow";
        (await machine.InstallAsync($"{layout}\n{await machine.LiveImgAsync()}\n{Serial} --extlinux\npoweroff")).Expect();

        var console = await machine.BootAsync();

        Assert.Contains("SYSLINUX", console);
        Assert.Contains("/boot is ext4", console);
    }

    [Fact]
    public async Task After_a_failed_post_GRUB_boots_only_when_told_to()
    {
        using var machine = WithDisks(Firmware.Bios, 1);
        (await machine.ApplyToImageAsync($"{BootCases.Plain}\n{Serial}\n%post --erroronfail\nfalse\n%end", Artifacts.TinyOs)).Expect(3);

        await using var guest = await machine.StartAsync();
        await TestMachine.WaitForAsync(guest, "did not finish");
        await guest.Console.TypeAsync("\e");
        await TestMachine.WaitForAsync(guest, "tiny-os: done");
    }

    [Fact, Trait("Tier", "All")]
    public async Task A_password_guards_the_menu_but_not_the_boot()
    {
        using var machine = WithDisks(Firmware.Bios, 1);

        // The BIOS reads the serial port too whenever GRUB calls it, and the two would mix the keys up.
        const string Loader = $"""
            bootloader --timeout=600 --append='{BootCases.GuestArguments}' --password=hunter2
            %post --erroronfail
            sed -i 's/ --append serial/ serial/' /boot/grub/grub.cfg
            %end
            """;
        var applied = (await machine.ApplyToImageAsync($"{BootCases.Plain}\n{Loader}", Artifacts.TinyOs)).Expect();
        Assert.DoesNotContain("hunter2", applied.Output + applied.Errors);

        await using (var editing = await machine.StartAsync())
        {
            foreach (var (prompt, keys) in new[] { ("Tiny OS", "e"), ("username:", "root\r"), ("password:", "hunter2\r"),
                ("setparams", "") })
            {
                await TestMachine.WaitForAsync(editing, prompt);
                await editing.Console.TypeAsync(keys);
            }
        }

        await using var booting = await machine.StartAsync();
        await TestMachine.WaitForAsync(booting, "Tiny OS");
        await booting.Console.TypeAsync("\r");
        await TestMachine.WaitForAsync(booting, "tiny-os: done");
    }

    [Fact, Trait("Tier", "All")]
    public async Task A_loader_in_its_partition_leaves_the_MBR_alone_and_starts_the_default_kernel()
    {
        using var machine = WithDisks(Firmware.Bios, 1);

        // The newest kernel is no kernel at all, so only the one that --default names can boot.
        var image = machine.Folder.PathTo("two-kernels.tar");
        File.Copy(Artifacts.TinyOs, image);
        machine.Folder.Write("newer/boot/vmlinuz-99.0", "not a kernel");
        machine.Folder.Write("newer/boot/initrd.img-99.0", "not an initramfs");
        await Host.CheckAsync("tar", "--append", "--file", image, "--directory", machine.Folder.PathTo("newer"), "./boot");
        var version = Path.GetFileName(Artifacts.Kernel)["vmlinuz-".Length..];
        var file = $"clearpart --all --disklabel=dos\npart / --grow\n{Serial} --location=partition --default={version}";
        (await machine.InstallAsync($"{file}\n{await machine.LiveImgAsync(image)}\npoweroff")).Expect();

        await using (var disk = File.Open(machine.Disks[0].File, FileMode.Open))
        {
            var code = new byte[440];
            await disk.ReadExactlyAsync(code);
            Assert.Equal(new byte[440], code);

            // A plain MBR, which starts the active partition.
            disk.Position = 0;
            await disk.WriteAsync(await File.ReadAllBytesAsync(Path.Combine(Artifacts.GuestRoot, "usr/lib/syslinux/mbr/mbr.bin")));
        }

        Assert.Contains($"BOOT_IMAGE=/boot/vmlinuz-{version}", await machine.BootAsync());
    }

    [Fact]
    public async Task LUKS_on_a_mirror_under_LVM_boots_on_UEFI_from_each_disk_alone()
    {
        using var machine = WithDisks(Firmware.Uefi, 2);
        (await machine.InstallAsync($"{BootCases.EncryptedMirror}\n{await machine.LiveImgAsync()}\n{Serial}\npoweroff")).Expect();

        foreach (var disk in new[] { 0, 1 })
        {
            await using var guest = await machine.StartAsync(only: disk);
            await guest.UnlockAsync();
            await TestMachine.WaitForAsync(guest, "/ is ext4 on /dev/mapper/");
            await TestMachine.WaitForAsync(guest, "tiny-os: done");
        }
    }

    [Fact, Trait("Tier", "All")]
    public async Task A_disk_with_4096_byte_sectors_boots_on_UEFI()
    {
        using var machine = new TestMachine(Firmware.Uefi);
        machine.AddDisk(ByteSize.MiB(1536), sector: 4096);
        (await machine.InstallAsync($"""
            reqpart
            part / --grow
            {await machine.LiveImgAsync()}
            {Serial}
            poweroff
            %post
            echo 'echo "sectors of $(cat /sys/block/vda/queue/logical_block_size) bytes"' >/etc/rc.local
            %end
            """)).Expect();

        var console = await machine.BootAsync();

        Assert.Contains("booted through UEFI", console);
        Assert.Contains("/ is ext4 on /dev/vda2", console);
        Assert.Contains("sectors of 4096 bytes", console);
    }

    [Fact, Trait("Tier", "All")]
    public async Task A_mirror_boots_on_BIOS_from_each_disk_alone()
    {
        using var machine = WithDisks(Firmware.Bios, 2);
        (await machine.InstallAsync($"""
            clearpart --all --disklabel=gpt
            reqpart
            part raid.1 --grow --ondisk=vda
            part raid.2 --grow --ondisk=vdb
            raid / --device=root --level=1 raid.1 raid.2
            {await machine.LiveImgAsync()}
            {Serial} --boot-drive=vdb
            poweroff
            """)).Expect();

        Assert.Contains("/ is ext4 on /dev/md", await machine.BootAsync(only: 0));
        Assert.Contains("/ is ext4 on /dev/md", await machine.BootAsync(only: 1));
    }

    [Fact, Trait("Tier", "All")]
    public async Task Extlinux_boots_from_the_second_disk_of_a_mirror_and_names_the_swap_to_resume_from()
    {
        using var machine = WithDisks(Firmware.Bios, 2);
        (await machine.InstallAsync($"""
            part raid.1 --size=400 --ondisk=vda
            part raid.2 --size=400 --ondisk=vdb
            raid / --device=root --level=1 raid.1 raid.2
            part swap --hibernation --size=600 --ondisk=vdb
            {await machine.LiveImgAsync()}
            {Serial} --extlinux
            poweroff
            """)).Expect();
        var swap = await Host.CheckAsync("blkid", "-p", "-O", "401M", "-s", "UUID", "-o", "value", machine.Disks[1].File);

        var console = await machine.BootAsync(only: 1);

        Assert.Contains("SYSLINUX", console);
        Assert.Contains("/ is ext4 on /dev/md", console);
        Assert.Matches($"command line: .*resume=UUID={swap.Trim()}", console);
    }

    [Fact]
    public async Task A_ZFS_root_boots_through_GRUB_twice()
    {
        using var machine = WithDisks(Firmware.Bios, 1);

        // grub-install needs zpool to find a /boot on ZFS, and the tiny OS has none.
        var layout = $"part /boot --size=200\n{BootCases.ZfsRoot}";
        (await machine.InstallAsync($"{layout}\n{await machine.LiveImgAsync()}\n{Serial}\npoweroff")).Expect();

        Assert.Contains("/ is zfs on rpool/root", await machine.BootAsync());

        // Nothing exported the pool this time.
        Assert.Contains("/ is zfs on rpool/root", await machine.BootAsync());
    }

    [Fact, Trait("Tier", "All")]
    public async Task Systemd_boot_starts_from_its_firmware_entry_and_a_reinstall_replaces_that()
    {
        using var machine = WithDisks(Firmware.Uefi, 1);
        var kickstart = $"""
            clearpart --all
            part /boot/efi --size=200
            part / --grow
            {await machine.LiveImgAsync()}
            {Serial} --sdboot
            poweroff
            %post --nochroot
            echo "entries=$(efibootmgr | grep -c 'Tiny OS')."
            %end
            """;
        (await machine.InstallAsync(kickstart)).Expect();
        Assert.Contains("entries=1.", (await machine.InstallAsync(kickstart)).Expect().Console);

        Assert.Matches(@"starting Boot\w+ ""Tiny OS"" from .*systemd-bootx64\.efi", await machine.BootAsync());
    }

    private static TestMachine WithDisks(Firmware firmware, int count) => new TestMachine(firmware).WithDisks(count, ByteSize.MiB(1536));
}
