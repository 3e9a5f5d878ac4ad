namespace Kickstart.SystemTests;

/// <summary>The first boot of each test builds a root and boots on into it; the later ones are ordinary boots.</summary>
public sealed class RootBootSpecs
{
    private const string Cheap = "--pbkdf=pbkdf2 --pbkdf-iterations=1000";

    // A system made of the initramfs's own busybox, which costs far less to write than any image.
    private const string Populate = """

        %post --nochroot --erroronfail
        cd /mnt/sysimage
        mkdir -p dev proc sys run etc usr/bin usr/sbin usr/lib
        for folder in bin sbin lib; do ln -s usr/$folder $folder; done
        ln -s usr/lib lib64
        cp /usr/bin/busybox usr/bin
        cp /lib64/ld-linux-x86-64.so.2 /usr/lib/x86_64-linux-gnu/{libc.so.6,libresolv.so.2} usr/lib
        cat >usr/sbin/init <<'INIT'
        #!/bin/busybox sh
        echo "real init: pid $$, $0 $*"
        busybox cat /proc/mounts /proc/mdstat
        echo "processes left: $(busybox pidof systemd-udevd udhcpc)."
        busybox awk '/^(Shmem|Unevictable):/ { held += $2 } END { print "initramfs " (held < 8000 ? "freed" : "kept") }' /proc/meminfo
        busybox grep SigIgn /proc/self/status
        if [ "$1" = hibernate ]; then echo disk >/sys/power/state; echo "real init: woke up"; fi
        busybox sync; busybox mount -o remount,ro /; busybox poweroff -f
        INIT
        chmod +x usr/sbin/init
        ln -s /usr/sbin/init other-init
        %end
        """;

    [Fact]
    public async Task LVM_on_LUKS_on_a_mirror_starts_by_prompt_and_then_by_key_file_with_a_disk_gone()
    {
        using var machine = WithDisks(2, $"""
            part raid.1 --ondisk=vda --grow
            part raid.2 --ondisk=vdb --grow
            raid pv.1 --device=pv --level=1 --encrypted --passphrase="open sesame" {Cheap} raid.1 raid.2
            volgroup system pv.1
            logvol / --vgname=system --name=root --size=32 --label=root
            """);

        // What udev is left with, now and then, when mdadm writes a member while udev reads it.
        machine.Hook("post-kickstart", "udevadm settle; sed -i /ID_FS_/d /run/udev/data/b$(cat /sys/class/block/vda1/dev)");
        await using var first = await machine.StartInitAsync("ksfile=make.ks root=LABEL=root rd.neednet rw init=/other-init single");
        await first.SeeAsync("Passphrase for /dev/md");
        await first.Console.TypeAsync("wrong guess\n");
        await first.SeeAsync("Passphrase for /dev/md");
        await first.Console.TypeAsync("open sesame\n");
        (await first.EndAsync())
            .Shows("does not open it", "real init: pid 1, /other-init single", " / ext4 rw", "[UU]", "processes left: .",
            "initramfs freed", "SigIgn:\t0000000000000000").Lacks("open sesame", "wrong guess");

        var luks = System.Text.RegularExpressions.Regex.Match(first.Console.Text, @"\((luks-[-0-9a-f]+)\): ").Groups[1].Value;
        var array = (await Host.CheckAsync("blkid", "-p", "-O", "1M", "-s", "UUID", "-o", "value", machine.Disks[1].File)).Trim();
        machine.Folder.Write("keys/root.key", "open sesame\n");
        await Host.CheckAsync("mkfs.ext4", "-q", "-L", "KEYS", "-d", machine.Folder.PathTo("keys"), machine.AddDisk(ByteSize.MiB(8)));
        machine.Disks.RemoveAt(0);

        var console =
            await machine.RunInitAsync($"root=/dev/mapper/system-root rootfstype=ext4 rootflags=noatime rootwait rd.md.uuid={array} "
            + $"rd.luks.uuid={luks} rd.luks.key=/root.key:LABEL=KEYS rd.lvm.lv=system/root");

        console.Shows("warning KS1014", "with the key file /root.key on /dev/vdb", "real init: pid 1", " / ext4 ro,noatime", "[_U]")
            .Lacks("Passphrase");
    }

    [Fact]
    [Trait("Tier", "All")]
    public async Task A_btrfs_mirror_with_a_separate_usr_starts_whole_and_with_a_disk_gone()
    {
        using var machine = WithDisks(2, """
            part btrfs.1 --ondisk=vda --grow
            part btrfs.2 --ondisk=vdb --grow
            btrfs none --data=1 --metadata=1 --label=pool btrfs.1 btrfs.2
            btrfs / --subvol --name=root LABEL=pool
            btrfs /usr --subvol --name=usr LABEL=pool
            %post --nochroot
            mkdir -p /mnt/sysimage/etc; echo 'LABEL=pool /usr btrfs subvol=usr 0 0' >/mnt/sysimage/etc/fstab
            %end
            """);
        const string Root = "root=LABEL=pool rootflags=subvol=root";
        (await machine.RunInitAsync($"ksfile=make.ks {Root}")).Shows("real init", " / btrfs ro", " /usr btrfs").Lacks("degraded");

        machine.Disks.RemoveAt(0);
        (await machine.RunInitAsync(Root)).Shows("warning KS1014", "real init", " / btrfs ro,relatime,degraded");
    }

    [Fact]
    [Trait("Tier", "All")]
    public async Task A_ZFS_mirror_with_a_separate_usr_starts_whole_and_with_a_disk_gone()
    {
        using var machine = WithDisks(2, """
            part zfs.1 --ondisk=vda --grow
            part zfs.2 --ondisk=vdb --grow
            zpool rpool mirror zfs.1 zfs.2
            zfs / rpool/ROOT
            zfs /usr rpool/usr
            """);
        (await machine.RunInitAsync("ksfile=make.ks root=ZFS=rpool/ROOT rw"))
            .Shows("real init", "rpool/ROOT / zfs rw", "rpool/usr /usr zfs");

        machine.Disks.RemoveAt(0);
        (await machine.RunInitAsync("root=zfs:AUTO rw")).Shows("warning KS1014", "real init", "rpool/ROOT / zfs rw");
    }

    [Fact]
    [Trait("Tier", "All")]
    public async Task A_root_with_ZFSs_own_encryption_starts_after_its_passphrase()
    {
        using var machine = WithDisks(1, $"""
            part none --size=20 --encrypted --passphrase=sesame-seed {Cheap}
            part zfs.1 --grow
            zpool rpool zfs.1 --fsoption=encryption=on --fsoption=keyformat=passphrase --fsoption=pbkdf2iters=100000
            zfs / rpool/ROOT
            zfs /usr rpool/usr
            """);
        await using var guest = await machine.StartInitAsync("ksfile=make.ks root=ZFS=rpool/ROOT rw rd.luks=0");
        foreach (var answer in (string[])["wrong guess", "sesame-seed"])
        {
            await guest.SeeAsync("Passphrase for rpool");
            await guest.Console.TypeAsync($"{answer}\n");
        }

        (await guest.EndAsync()).Shows("does not open it", "real init", "rpool/usr /usr zfs").Lacks("sesame-seed");
    }

    [Fact]
    [Trait("Tier", "All")]
    public async Task A_system_hibernated_to_LUKS_on_LVM_wakes_up_after_one_passphrase()
    {
        using var machine = WithDisks(1, $"""
            part pv.1 --grow
            volgroup system pv.1
            logvol / --vgname=system --name=root --size=64 --label=root --encrypted --passphrase=sesame-seed {Cheap}
            logvol swap --vgname=system --name=swap --size=240 --label=swap --encrypted --passphrase=sesame-seed {Cheap}
            """);
        machine.Hook("pre-pivot", "busybox swapon /dev/disk/by-label/swap; busybox findfs LABEL=swap >/sys/power/resume");
        async Task<string> BootAsync(string arguments)
        {
            await using var guest = await machine.StartInitAsync($"root=LABEL=root resume=LABEL=swap {arguments}");
            await guest.SeeAsync("Passphrase for");
            await guest.Console.TypeAsync("sesame-seed\n");
            return await guest.EndAsync();
        }

        (await BootAsync("ksfile=make.ks hibernate")).Shows("real init: pid 1").Lacks("woke up");
        (await BootAsync("")).Shows("real init: woke up").Lacks("real init: pid 1");
    }

    [Fact]
    [Trait("Tier", "All")]
    public async Task A_first_boot_grows_the_root_and_then_starts_it()
    {
        using var machine = WithDisks(1, "clearpart --all --disklabel=gpt\npart / --size=32 --label=root");
        (await machine.RunInitAsync("ksfile=make.ks root=/dev/vda1 init=/absent rd.emergency=poweroff")).Shows("error KS1010", "/absent");

        machine.Embed("/etc/ks.conf.d/grow.ks", "part / --onpart=LABEL=root --noformat --resize --size=200");
        machine.Hook("pre-pivot", "echo blocks=$(busybox stat -f -c '%b * %S / 1048576 > 150' /sysroot | busybox bc)");
        (await machine.RunInitAsync("ksfile=grow.ks root=LABEL=root")).Shows("blocks=1", "real init: pid 1");
    }

    private static TestMachine WithDisks(int count, string layout)
    {
        var machine = new TestMachine().WithDisks(count, ByteSize.MiB(320));
        machine.Embed("/etc/ks.conf.d/make.ks", layout + Populate);
        return machine;
    }
}
