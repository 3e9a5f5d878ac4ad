using Xunit.Abstractions;

namespace Kickstart.SystemTests;

/// <summary>A boot image from Debian's testing suite makes disks, and Debian 12 must read them.</summary>
[Trait("Tier", "All")]
public sealed class OlderSystemTests(ITestOutputHelper output)
{
    private const string Common = $"""
        rootpw --plaintext toor
        bootloader --timeout=0 --append='{BootCases.GuestArguments} systemd.default_device_timeout_sec=900'
        poweroff
        """;

    [Theory]
    [InlineData(BootCases.EncryptedMirror, "/dev/mapper/system-root ext4")]
    [InlineData(BootCases.BtrfsSubvolumes, "/dev/vda1[/root] btrfs")]
    [InlineData("part / --grow --fstype=xfs", "/dev/vda1 xfs")]
    [InlineData($"part /boot --size=300\n{BootCases.ZfsRoot}", "rpool/root zfs")]
    public async Task Debian_12_boots_from_what_the_preview_showed(string storage, string root)
    {
        using var machine = await NewerInstaller.MachineAsync(storage == BootCases.EncryptedMirror ? 2 : 1, ByteSize.GiB(3));
        var isZfs = root.EndsWith("zfs", StringComparison.Ordinal);
        var text = $"{storage}\n{await machine.LiveImgAsync(await Artifacts.DebianAsync(isZfs ? "zfs" : "virtual"))}\n{Common}\n";
        Disk[] disks = [.. machine.Disks.Select((_, index) => new Disk($"vd{(char)('a' + index)}", ByteSize.GiB(3)))];
        var preview = StorageGuest.Preview(text, new Inventory([.. disks]) { Firmware = Firmware.Bios, Memory = machine.Memory }, seed: 1);

        // The run refuses another plan than this one, and fails if the disks then differ from it.
        (await machine.InstallAsync(text, $"ks.seed=1 ks.expect={preview.Id}")).Expect();

        await using var guest = await machine.StartAsync();
        if (storage == BootCases.EncryptedMirror)
        {
            await guest.UnlockAsync();
        }

        const string Inspect = "echo $(uname -r | cut -c-4) $(findmnt -no SOURCE,FSTYPE,UUID /) inspec''ted\n";
        foreach (var (prompt, keys) in new[] { (" login: ", "root\n"), ("Password: ", "toor\n"), ("~# ", Inspect), ("inspected", "") })
        {
            await TestMachine.WaitForAsync(guest, prompt);
            await guest.Console.TypeAsync(keys);
        }

        var uuid = isZfs ? "" : $" {preview.Devices.Single(device => device.MountPoint == "/").Uuid}";
        guest.Console.Text.Shows($"6.1. {root}{uuid} inspected");
    }

    [Fact]
    public async Task Debian_12s_ZFS_imports_our_pool_and_not_the_one_that_zpool_alone_makes()
    {
        using var machine = await NewerInstaller.MachineAsync(2, ByteSize.MiB(256));
        await using (var newer = await GuestShell.StartAsync(machine))
        {
            (await newer.ApplyAsync("part zfs.1 --ondisk=vda --grow\nzpool ours zfs.1\nzfs /srv ours/srv")).Expect();
            output.WriteLine(await newer.CheckAsync("zpool version; zpool create -m none plain /dev/vdb; zpool export plain"));
        }

        using var old = new TestMachine { Memory = ByteSize.GiB(1) };
        old.Disks.AddRange(machine.Disks);
        await using var older = await GuestShell.StartAsync(old);

        (await older.CheckAsync("modprobe zfs; zpool version")).Shows("zfs-kmod-2.1.");
        var refused = (await older.RunAsync("zpool import plain")).Expect(1);
        (refused.Output + refused.Errors).Shows("unsupported version or feature");
        await older.CheckAsync("zpool import -R /run/seen ours; findmnt /run/seen/srv; touch /run/seen/srv/written");
        (await older.CheckAsync("zpool get -H all ours")).Lacks("unsupported@", "disabled");
    }

    [Fact]
    public async Task Debian_12s_kernel_and_tools_take_the_arrays_and_file_systems()
    {
        using var machine = await NewerInstaller.MachineAsync(4, ByteSize.GiB(1));
        string Members(string name, int count, int size) =>
            string.Concat("abcd"[..count].Select(disk => $"part {name}{disk} --size={size} --ondisk=vd{disk}\n"));
        var text = Members("raid.0", 2, 32) + Members("raid.1", 3, 48) + Members("raid.e", 2, 64) + Members("btrfs.", 2, 128) + """
            raid /0 --device=r0 --level=0 raid.0*
            raid /1 --device=r1 --level=1 --spares=1 raid.1* --encrypted --passphrase=sesame --pbkdf-memory=32768 --pbkdf-iterations=4
            raid /boot/efi --device=esp --level=1 raid.e* --fstype=efi --fsoptions=iocharset=iso8859-1
            btrfs /btrfs --data=1 --label=btrfs btrfs.*
            part /xfs --size=320 --ondisk=vdc --fstype=xfs --label=xfs --mkfsoptions='-i nrext64=0'
            part /f2fs --size=128 --ondisk=vdc --fstype=f2fs --label=f2fs
            """;
        await using (var newer = await GuestShell.StartAsync(machine))
        {
            output.WriteLine(await newer.CheckAsync("uname -r; mkfs.btrfs -V; mkfs.xfs -V"));
            (await newer.ApplyAsync(text, "--firmware uefi")).Expect();

            // What mdadm alone makes there, to show that the older kernel can tell.
            await newer.CheckAsync("""
                mdadm --create /dev/md/plain --run --quiet --force --level=1 --raid-devices=1 --homehost=any /dev/vdd
                dd if=/dev/zero of=/dev/md/plain count=1 conv=fsync; sync
                """);
        }

        using var old = new TestMachine();
        old.Disks.AddRange(machine.Disks);
        await using var older = await GuestShell.StartAsync(old);

        // A scan would begin each round with the array that it cannot start, and then look only for that one's metadata version.
        await older.RunAsync("modprobe -a raid0 raid1 btrfs; ! mdadm --assemble /dev/md/plain /dev/vdd; mdadm --zero-superblock /dev/vdd");
        await older.CheckAsync("mdadm --assemble --scan");
        (await older.CheckAsync("dmesg")).Shows("does not have a valid v1.2 superblock");
        Assert.Equal("esp r0 r1", await older.CheckAsync("udevadm settle; cd /dev/md; echo *"));
        Assert.DoesNotMatch(@"inactive|\[U*_", await older.CheckAsync("cat /proc/mdstat"));
        await older.CheckAsync("""
            printf sesame | cryptsetup open --key-file=- /dev/md/r1 opened
            btrfs device scan; udevadm settle
            for device in /dev/md/r0 /dev/mapper/opened; do e2fsck -fn $device; done
            btrfs check $(blkid -L btrfs); fsck.f2fs --dry-run $(blkid -L f2fs)
            btrfs inspect-internal dump-super $(blkid -L btrfs) | grep -E 'compat_ro_flags\s+0x3$'
            mkdir /run/seen
            for device in /dev/md/{r0,esp} /dev/mapper/opened $(blkid -L btrfs) $(blkid -L xfs) $(blkid -L f2fs); do
                type=$(blkid -o value -s TYPE $device); modprobe fs-$type
                mount -t $type $device /run/seen; touch /run/seen/written; umount /run/seen
            done
            """);
    }
}
