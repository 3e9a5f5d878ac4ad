using Xunit.Abstractions;

namespace Kickstart.SystemTests;

public sealed class StorageOptionTests(ITestOutputHelper output)
{
    private const string Root = "/mnt/sysimage";
    private const string Cheap = "--pbkdf=pbkdf2 --pbkdf-iterations=1000";

    [Fact]
    [Trait("Tier", "All")]
    public Task File_systems_get_their_options_and_fit_their_least_sizes() => InGuestAsync(async guest =>
    {
        await guest.BuildAsync("file systems", """
            clearpart --all
            part / --ondisk=vda --size=64 --label="my root" --fsoptions=noatime,nodev --mkfsoptions="-m 0 -O ^has_journal"
            part /xfs --ondisk=vda --size=1 --fstype=xfs --label=X --mkfsoptions="-f -i nrext64=0,size=1024"
            part /btrfs --ondisk=vda --size=1 --fstype=btrfs --fsoptions=compress=zstd
            part /f2fs --ondisk=vda --size=1 --fstype=f2fs --label=F
            part /ext3 --ondisk=vdb --size=1 --fstype=ext3
            part /ext4 --ondisk=vdb --size=1
            part /fat --ondisk=vdb --size=1 --fstype=vfat
            part /boot/efi --ondisk=vdb --size=1 --label=EFI
            part none --ondisk=vda --size=1 --fstype=efi
            part swap --ondisk=vdb --size=1 --label=S
            makefs vdc --fstype=ext2 --label=whole
            mount LABEL=whole /whole --mountoptions=nodiratime
            """,
            new("cat /proc/mounts", $" {Root} ext4 rw,noatime"),
            new("cat /proc/mounts", $" {Root}/btrfs btrfs .*compress=zstd"),
            new("cat /proc/mounts", $" {Root}/whole ext2 rw,nodiratime"),
            new("ls /proc/fs/jbd2", @"\A(?![\s\S]*vda1)"),
            new($"xfs_growfs -n {Root}/xfs", "isize=1024"),
            new("blkid --probe /dev/vdb4 /dev/vda5", "FAT32.*\n.*FAT32"));
    });

    [Fact]
    [Trait("Tier", "All")]
    public Task Every_other_option_is_seen_at_work() => InGuestAsync(async guest =>
    {
        await guest.Shell.CheckAsync(@"echo typed-key >/run/text.key; printf 'a\0b\nc\n' >/run/binary.key");
        await guest.BuildAsync("LUKS", $"""
            clearpart --all
            part /a --ondisk=vda --size=40 --encrypted --passphrase=one --cipher=aes-cbc-essiv:sha256 \
                --pbkdf=argon2i --pbkdf-memory=8192 --pbkdf-iterations=4
            part /b --ondisk=vda --size=40 --encrypted --passfile=/run/text.key --luks-version=luks1 --pbkdf-time=10
            part /c --ondisk=vdb --size=40 --encrypted --passfile=/run/binary.key --cipher=serpent-xts-plain64 {Cheap}
            part /d --ondisk=vdb --size=40 --encrypted --cipher=xchacha12,aes-adiantum-plain64 {Cheap}
            crypto --name=outer {Cheap} vdc
            crypto {Cheap} /dev/mapper/outer
            part /e --onpart=/dev/mapper/outer_crypt
            """,
            new("cryptsetup luksDump /dev/vda1", @"(?s)cipher: aes-cbc-essiv:sha256.*PBKDF: +argon2i\n\s*Time cost: +4\n\s*Memory: +8192"),
            new("printf typed-key | cryptsetup open --test-passphrase --key-file=- /dev/vda2 && echo opens", "opens"),
            new("cryptsetup open --test-passphrase --key-file=/run/binary.key /dev/vdb1 && echo opens", "opens"),
            new("cryptsetup luksDump /dev/vdb1", @"(?s)cipher: serpent-xts-plain64.*sector: 4096.*Iterations: 1000\n"),
            new("cryptsetup status vdb2_crypt", "adiantum"),
            new("printf one | cryptsetup open --test-passphrase --key-file=- /dev/vdc && echo opens", "opens"));
        await guest.BuildAsync("RAID", """
            clearpart --all --disklabel=dos
            part raid.11 --size=40 --active
            part raid.12 --size=40
            part raid.21 --size=50
            part raid.22 --size=50
            part raid.23 --size=60
            part raid.24 --size=50
            raid /boot/efi --device=esp --level=RAID1 raid.31 raid.32
            part raid.31 --size=100 --ondisk=vda --asprimary
            part raid.32 --size=100 --ondisk=vdc
            raid swap --device=3 --level=0 --chunksize=32 raid.1*
            raid / --device=root --level=5 --spares=1 --chunksize=128 raid.2*
            """,
            new("mdadm --detail /dev/md/root", "(?s)Raid Devices : 3.*Active Devices : 3.*Spare Devices : 1.*Chunk Size : 128K"),
            new("cat /sys/block/$(basename $(readlink /dev/md/root))/md/sync_action", "frozen"),
            new("mdadm --detail /dev/md3", "Chunk Size : 32K"),
            new("sfdisk --dump /dev/vda", "vda1 .*bootable"),
            new("dd if=/dev/vda4 bs=512 count=1", "FAT32"));
        await guest.BuildAsync("LVM", """
            clearpart --all
            part pv.1 --ondisk=vda --size=700
            volgroup vg --pesize=16384 --reserved-space=64 pv.1 vdc
            logvol / --vgname=vg --name=root --percent=10
            logvol none --vgname=vg --name=one --thinpool --size=100 --chunksize=256 --metadatasize=20
            logvol none --vgname=vg --name=two --thinpool --grow
            logvol /thin --vgname=vg --name=thin --thin --poolname=one --size=5GiB
            logvol swap --vgname=vg --name=swap --thin --poolname=two --grow --maxsize=100
            """,
            new("lvm lvs --units k -o name,chunk_size,lv_metadata_size", "one +256.00k 32768.00k"),
            new("lvm vgs --units m -o vg_free", " 64.00m"),
            new("lvm pvs --units k -o pv_name,pe_start", "vdc +1024.00k"));
        await guest.BuildAsync("btrfs", """
            clearpart --all
            part btrfs.1 --size=1
            part btrfs.2 --size=1
            btrfs /top --data=0 --metadata=1 --label=tree --mkfsoptions="--nodesize 32768" btrfs.*
            btrfs / --subvol --name=root tree
            btrfs /var --subvol --name=var --parent=root --fsoptions=noatime
            """,
            new($"btrfs filesystem df {Root}", "(?s)Data, RAID0.*Metadata, RAID1"),
            new($"btrfs subvolume list {Root}/top", "path root/var$"),
            new("cat /sys/fs/btrfs/*/nodesize", "32768"));
        await guest.BuildAsync("autopart", "ignoredisk --only-use=vdd\nclearpart --all\nautopart --type=thinp --fstype=xfs --noboot");
    });

    [Fact]
    [Trait("Tier", "All")]
    public Task Pools_and_datasets_get_their_properties() => InGuestAsync(async guest =>
    {
        await guest.BuildAsync("ZFS", $"""
            clearpart --all
            part zfs.boot.1 --ondisk=vda --size=1
            part zfs.mirror.1 --ondisk=vda --size=200
            part zfs.mirror.2 --ondisk=vdb --size=200
            part zfs.4 --ondisk=vdb --size=230
            part zfs.5 --ondisk=vdb --size=100 --encrypted --passphrase=long-enough {Cheap}
            zpool --property=ashift=13 --fsoption=mountpoint=/boot bpool zfs.boot.1
            zpool --feature=large_dnode=disabled --property=autotrim=on --fsoption=compression=zstd \
                rpool mirror zfs.mirror.* spare zfs.4 log zfs.5
            zpool whole vdc
            zfs / rpool/ROOT/system
            zfs /old rpool/old --property=mountpoint=legacy
            zfs /secret rpool/secret --property=encryption=on --property=keyformat=passphrase --property=pbkdf2iters=100000
            zfs swap whole/swap --size=20M --property=volblocksize=4K
            zfs none whole/sparse --size=1T --sparse
            """,
            new("zpool get -H -o value ashift bpool", "^13$"),
            new("zpool get -H -o value feature@large_dnode,autotrim,bootfs rpool", "disabled\non\nrpool/ROOT/system"),
            new("zpool status rpool", @"(?s)logs\s+vdb3_crypt.*spares\s+[0-9a-f-]{36}"),
            new("zfs get -H -o value compression,acltype,canmount rpool/ROOT/system", "zstd\nposix\nnoauto"),
            new("zfs get -H -o value canmount bpool", "^on$"),
            new("printf long-enough | zfs load-key -n rpool/secret", "1 / 1"),
            new("zfs get -H -o value volblocksize,refreservation whole/swap whole/sparse", @"(?=[\s\S]*^4K\n\d)(?=[\s\S]*^none)"));
    });

    [Fact]
    [Trait("Tier", "All")]
    public async Task Keys_that_would_not_fit_in_memory_together_are_derived_in_turn()
    {
        using var machine = new TestMachine { Memory = ByteSize.MiB(256), Initramfs = await Artifacts.DefaultInitramfsAsync() };
        var lines = Enumerable.Range(0, 4).Select(disk => machine.AddDisk(ByteSize.MiB(40))).Select((_, disk) =>
            $"part none --ondisk=vd{(char)('a' + disk)} --grow --encrypted --passphrase=sesame-123 --pbkdf-iterations=4\n");

        var outcome = await machine.InstallAsync(
            $"{string.Concat(lines)}%post --nochroot\ncryptsetup luksDump /dev/vdd1; grep oom_kill /proc/vmstat\n%end");

        Assert.Matches(@"(?s)argon2id.*Memory: +65536.*oom_kill 0", outcome.Expect().Console);
    }

    private async Task InGuestAsync(Func<StorageGuest, Task> cases)
    {
        await using var guest = await StorageGuest.StartAsync(
            output, (1L << 30, DiskBus.Virtio, 512), (1L << 30, DiskBus.Virtio, 4096), ((1L << 29) + 1536, DiskBus.Virtio, 512),
            (3L << 30, DiskBus.Virtio, 512));
        await cases(guest);
        guest.AssertNoFaults();
    }
}
