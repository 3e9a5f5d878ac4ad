using static Kickstart.Planner.Tests.Planned;

namespace Kickstart.Planner.Tests;

public sealed class StackTests
{
    private const string Group = "part pv.1 --size=10001\nvolgroup vg pv.1\n";
    private static readonly Inventory Five = Machine([.. "abcde".Select(letter => Blank($"sd{letter}", 20))]);

    [Theory]
    [InlineData("--level=0", 3, 2994)]
    [InlineData("--level=1", 2, 998)]
    [InlineData("--level=5 --spares=1", 4, 1996)]
    [InlineData("--level=6", 5, 2994)]
    [InlineData("--level=10", 3, 1497)]
    [InlineData("--level=4 --chunksize=4096", 3, 1992)]
    public void An_array_loses_its_data_offset_and_its_redundancy(string options, int members, long expected) => Assert.Equal(
        expected,
        Five.Plan(string.Concat(Enumerable.Range(1, members).Select(number => $"part raid.{number} --size=1000\n"))
            + $"raid / --device=md0 {options} raid.*").At("/").SizeInMiB());

    [Theory]
    [InlineData("a", 7, true)]
    [InlineData("é", 4, false)]
    [InlineData("é", 257, true)]
    public void ZFS_takes_a_passphrase_of_8_to_512_bytes(string letter, int count, bool refused) => Assert.Equal(refused, Five.Try($"""
        part /a --size=100 --encrypted --passphrase={string.Concat(Enumerable.Repeat(letter, count))}
        part zfs.1 --size=1000
        zpool tank zfs.1
        zfs /b tank/b --property=encryption=on --property=keyformat=passphrase
        """).IsRefused);

    [Theory]
    [InlineData("raid / --device=a --level=1 sda*", true)]
    [InlineData("disk two --smallest --count=2\nraid / --device=a --level=5 @two", false)]
    [InlineData("disk two --smallest --count=2\nbtrfs / --data=raid10 @two", false)]
    public void A_pattern_may_give_as_few_members_as_the_tool_takes(string file, bool warned) =>
        Assert.Equal(warned, Five.Plan(file).Says(StorageCodes.SharedDisk));

    [Fact]
    public void A_mirrored_esp_has_its_superblock_last() => Assert.Contains(
        "--metadata=1.0", Five.Plan("part raid.1 --size=200\npart raid.2 --size=200\nraid /boot/efi --device=esp --level=1 raid.*")
            .Command("mdadm --create"));

    [Theory]
    [InlineData("--size=1001", "--grow", 1004, 8996)]
    [InlineData("--percent=50", "--size=2000", 4000, 2000)]
    [InlineData("--size=100%", "--size=25%", 7500, 2500)]
    [InlineData("--size=1000 --grow", "--size=4000 --grow", 2000, 8000)]
    public void Volumes_share_a_group_in_whole_extents(string first, string second, long one, long other)
    {
        var plan = Five.Plan(Group + $"logvol /a --vgname=vg --name=a {first}\nlogvol /b --vgname=vg --name=b {second}");
        Assert.Equal((one, other), (plan.At("/a").SizeInMiB(), plan.At("/b").SizeInMiB()));
    }

    [Fact]
    public void A_thin_pool_pays_for_its_metadata_and_a_spare()
    {
        var plan = Five.Plan(Group + "logvol none --vgname=vg --name=p --thinpool --grow --metadatasize=20\n"
            + "logvol / --vgname=vg --name=a --thin --poolname=p --size=1TiB");
        Assert.Equal((9960, 1 << 20), (plan.Named("p").SizeInMiB(), plan.At("/").SizeInMiB()));
        Assert.True(plan.Says(StorageCodes.Overcommitted));
    }

    [Fact]
    public void A_full_group_is_refused_with_the_sum() => Assert.Equal(
        "volume group vg on sda has 9.76 GiB, but 10.97 GiB is asked of it "
            + "(10 GiB for 'a' and 1000 MiB for the reserve): short by 1.21 GiB",
        Five.Refuses(
            "part pv.1 --size=10001\nvolgroup vg --reserved-percent=10 pv.1\nlogvol / --vgname=vg --name=a --size=10GiB",
            StorageCodes.NoRoom).Message);

    [Fact]
    public void Lines_in_any_order_are_carried_out_from_the_bottom()
    {
        var plan = Five.Plan("""
            logvol /var/log --vgname=vg --name=log --size=100
            logvol / --vgname=vg --name=root --grow
            volgroup vg pv.1
            raid pv.1 --device=md0 --level=1 --encrypted --passphrase=x raid.*
            part raid.1 --size=1000
            part raid.2 --size=1000
            """);
        plan.InOrder(
            "erase:sdb", "table:sdb", "wait:sdb1", "create:md0", "erase:md0", "encrypt:md0", "open:md0_crypt", "pv:md0_crypt", "create:vg",
            "create:root", "format:root", "verify", "mount:root", "mount:log", "unmount:log", "unmount:root", "release:vg",
            "release:md0_crypt", "release:md0");
        Assert.DoesNotContain("table:sda", Invariants.Ancestors(plan)["table:sdb"]);
        Assert.Equal((982, 880), (plan.Named("md0_crypt").SizeInMiB(), plan.At("/").SizeInMiB()));
    }

    [Fact]
    public void What_grub_must_read_is_kept_simple()
    {
        const string Boots = "reqpart\nliveimg --url=http://example.com/os.tar\n";
        Assert.Equal("luks1", Five.Plan(Boots + "part / --encrypted --passphrase=x").At("/").Metadata);
        Assert.Equal("luks2", Five.Plan(Boots + "part /boot\npart / --encrypted --passphrase=x").At("/").Metadata);
        Assert.Contains(" -d ", Five.Plan(Boots + "part zfs.1\nzpool p zfs.1\nzfs / p/root").Command("zpool create"));
        Assert.DoesNotContain(" -d ", Five.Plan(Boots + "part /boot\npart zfs.1\nzpool p zfs.1\nzfs / p/root").Command("zpool create"));
    }

    [Fact]
    public void A_count_that_only_argon2_takes_is_not_given_to_luks1() => Five.Refuses(
        "reqpart\nliveimg --url=/os.tar\nbootloader\npart / --encrypted --passphrase=x --pbkdf-iterations=4", BootCodes.CannotBoot);

    [Fact]
    public void An_empty_device_that_is_formatted_as_the_esp_gets_vfat() => Assert.Equal(
        "vfat",
        Machine(Blank("sda", 9).Holding(TableKind.Gpt, (1, 1, 100, null))).Plan("mount sda1 /boot/efi --reformat").At("/boot/efi").FsType);

    [Fact]
    public void A_key_costs_no_more_than_the_machine_can_spare()
    {
        var small = Five with { Memory = ByteSize.MiB(256) };
        Assert.Contains("--pbkdf-memory=65536 ", small.Plan("part / --encrypted --passphrase=x").Command("cryptsetup luksFormat"));
        Assert.True(small.Plan("part / --encrypted --passphrase=x --pbkdf-memory=1048576").Says(StorageCodes.KeyCostCapped));
    }

    [Fact]
    public void A_pool_gives_each_whole_disk_one_partition()
    {
        var plan = Five.Plan("zpool tank mirror sd[a-b] spare sdc\nzfs /data tank/a/b\npart / --size=100");
        Assert.Equal(["sda1 1+20478", "sdb1 1+20478", "sdc1 1+20478", "sdd1 1+100"], plan.Partitions());
        Assert.True(plan.Named("tank").Estimated);
        Assert.Contains("zfs create -u -o canmount=off -o mountpoint=none tank/a", plan.Commands());
    }

    [Fact]
    public void A_zfs_volume_waits_for_every_pool() =>
        Five.Plan("zpool one sda\nzfs none one/volume --size=1G\nzpool two sdb").InOrder("create:two", "create:one/volume");

    [Theory]
    [InlineData("part / --ondisk=sda\nmakefs sda1", "KS0341")]
    [InlineData("makefs sda\npart / --ondisk=sda", "KS0341")]
    [InlineData("makefs sda7", "KS0308")]
    [InlineData("raid / --device=a --level=5 sda*", "KS0340")]
    [InlineData("btrfs / --data=single --metadata=raid1 sda*", "KS0340")]
    [InlineData("part / --mkfsoptions='-U random'", "KS0201")]
    [InlineData("part zfs.1 --size=500\nzpool p zfs.1\nzfs none p/v --size=1G", "KS0320")]
    [InlineData("part raid.1 --size=100\npart raid.2 --size=100\nraid / --device=r --level=1 --fstype=xfs raid.*", "KS0320")]
    public void What_cannot_be_stacked_is_refused(string file, string code) =>
        Five.Refuses(file, new DiagnosticKind(code, Severity.Error, ""));

    [Theory]
    [InlineData("raid / --device=a --level=1 --encrypted --passphrase=open nvmesesame sda sdb")]
    [InlineData("raid / --device=a --level=1 --encrypted --passphrase=open LABEL=sesame sda sdb\n%pre\n%end")]
    [InlineData("crypto --passphrase=open /dev/sesame")]
    public void The_second_word_of_a_passphrase_that_passes_for_a_device_is_in_no_plan(string file)
    {
        var plan = Five.Try(file);
        Assert.Contains("'********' was not found", plan.Findings());
        Assert.DoesNotContain("sesame", plan.Findings() + string.Concat(Enum.GetValues<PreviewFormat>().Select(plan.Render)));
    }

    [Fact]
    public void Lvm_mixes_no_sector_sizes() => Machine(Blank("sda", 9), Blank("sdb", 9, 4096))
        .Refuses("part pv.1 --ondisk=sda\npart pv.2 --ondisk=sdb\nvolgroup vg pv.*", StorageCodes.BadStack);

    [Fact]
    public void A_uuid_in_mkfsoptions_is_the_planned_one() => Assert.Equal(
        "11111111-2222-4333-8444-555555555555", Five.Plan("part / --mkfsoptions='-U 11111111-2222-4333-8444-555555555555'").At("/").Uuid);
}
