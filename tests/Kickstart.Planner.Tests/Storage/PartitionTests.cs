using static Kickstart.Planner.Tests.Planned;

namespace Kickstart.Planner.Tests;

public sealed class PartitionTests
{
    private static readonly Inventory OneDisk = Machine(Blank("sda", 10));
    private static readonly Inventory TwoDisks = Machine(Blank("sda", 10), Blank("sdb", 10));

    [Theory]
    [InlineData("part / --grow\npart /var --size=1000", "sda1 1+9238", "sda2 9239+1000")]
    [InlineData("part / --size=1000 --grow\npart /var --size=3000 --grow\npart swap --size=238", "sda1 1+2500", "sda2 2501+7500",
        "sda3 10001+238")]
    [InlineData("part / --size=1000 --grow --maxsize=2000\npart /var --size=1000 --grow", "sda1 1+2000", "sda2 2001+8238")]
    [InlineData("part / --size=3000 --grow\npart /var", "sda1 1+5119", "sda2 5120+5119")]
    [InlineData("part /boot/efi\npart /boot\npart swap\npart /", "sda1 1+512", "sda2 513+1024", "sda3 1537+4096", "sda4 5633+4606")]
    [InlineData("part / --size=1GB", "sda1 1+954")]
    [InlineData("part / --size=100%\npart /boot --size=500", "sda1 1+9738", "sda2 9739+500")]
    [InlineData("part /a --size=30%\npart /b --size=70%\npart biosboot", "sda1 1+3072", "sda2 3073+7165", "sda3 10238+1")]
    public void Sizes_come_out_as_the_language_says(string file, params string[] expected) =>
        Assert.Equal(expected, OneDisk.Plan(file).Partitions());

    [Fact]
    public void Shares_fill_one_disk_and_start_the_next() => Assert.Equal(
        ["sda1 1+3072", "sda2 3073+7166", "sdb1 1+3072"],
        TwoDisks.Plan("part /a --size=30%\npart /b --size=70%\npart /c --size=30%").Partitions());

    [Fact]
    public void A_whole_share_takes_an_empty_disk() => Assert.Equal(
        ["sda1 1+10238", "sdb1 1+100"], TwoDisks.Plan("part /a --size=100%\npart /b --size=100").Partitions());

    [Fact]
    public void Members_of_a_mirror_part_ways_unless_they_are_told_not_to()
    {
        const string Mirror = "raid / --device=root --level=1 raid.*\n";
        Assert.Equal(["sda1 1+500", "sdb1 1+500"], TwoDisks.Plan(Mirror + "part raid.1 --size=500\npart raid.2 --size=500").Partitions());
        Assert.True(TwoDisks.Plan(Mirror + "part raid.1 --ondisk=sda\npart raid.2 --ondisk=sda").Says(StorageCodes.SharedDisk));
        Assert.Contains("a disk of its own", OneDisk.Refuses(Mirror + "part raid.1\npart raid.2", StorageCodes.NoRoom).Message);
    }

    [Fact]
    public void A_refusal_does_the_arithmetic()
    {
        var error = OneDisk.Refuses("part /boot --size=1GiB\npart swap --size=2GiB\npart / --size=8GiB", StorageCodes.NoRoom);
        Assert.Equal(
            "'/' needs 8 GiB, but sda has 10 GiB, of which 3 GiB goes to lines 1 and 2; the largest free piece is 6.99 GiB: short by 1 GiB",
            error.Message);
        Assert.Equal([3, 1, 2], error.Related.Prepend(error.Span).Select(span => span!.Line));
    }

    [Theory]
    [InlineData("part / --fstype=xfs --size=100", 512, 300)]
    [InlineData("part /boot/efi --size=100", 4096, 260)]
    [InlineData("part / --fstype=xfs --size=300 --encrypted --passphrase=x", 512, 316)]
    public void A_size_below_what_its_contents_need_is_raised(string file, int sector, long expected)
    {
        var plan = Machine(Blank("sda", 10, sector)).Plan(file);
        Assert.Equal(expected, plan.Named("sda1").SizeInMiB());
        Assert.True(plan.Says(StorageCodes.SizeRaised));
    }

    [Theory]
    [InlineData(1024, 2048, 3072)]
    [InlineData(2048, 2048, 4096)]
    [InlineData(8192, 8192, 16384)]
    [InlineData(8193, 4097, 12290)]
    [InlineData(65536, 32768, 98304)]
    [InlineData(131072, 4096, 196608)]
    public void Swap_follows_the_memory(long memory, long plain, long hibernating)
    {
        var machine = Machine(Blank("sda", 500)) with { Memory = ByteSize.MiB(memory) };
        Assert.Equal(plain, machine.Plan("part swap --recommended").Named("sda1").SizeInMiB());
        Assert.Equal(
            (hibernating, true),
            machine.Plan("part swap --hibernation").Named("sda1") is var swap ? (swap.SizeInMiB(), swap.Resume) : default);
    }

    [Fact]
    public void A_4Kn_disk_is_written_in_its_own_sectors_with_one_call() => Assert.Contains(
        "--new=1:256:262143 ",
        Machine(new Disk("nvme0n1", new ByteSize(GiB + 20480)) { LogicalSector = 4096 }).Plan("part /").Command("sgdisk"));

    [Fact]
    public void The_label_follows_firmware_size_and_biosboot()
    {
        Assert.Equal(TableKind.Dos, Bios(Blank("sda", 2048)).Plan("part /").Named("sda").Table);
        Assert.Equal(TableKind.Gpt, Bios(Blank("sda", 2049)).Plan("part /").Named("sda").Table);
        Assert.Equal(TableKind.Gpt, Bios(Blank("sda", 10)).Plan("part biosboot\npart /").Named("sda").Table);
        Bios(Blank("sda", 3000)).Refuses("clearpart --all --disklabel=dos\npart /", StorageCodes.TableLimit);
    }

    [Fact]
    public void A_fifth_dos_partition_brings_an_extended_one()
    {
        var plan = Bios(Blank("sda", 10)).Plan(
            "part /a --size=100\npart /b --size=100\npart /c --size=100\npart /d --grow\npart /boot --size=100 --asprimary");
        Assert.Equal(["sda1 1+100", "sda2 101+100", "sda3 201+100", "sda4 301+9939", "sda5 302+100", "sda6 403+9837"], plan.Partitions());
        Assert.Equal("sda3", plan.At("/boot").Name);
        Assert.Contains("/dev/sda3 : start=411648, size=204800, type=83, bootable\n", $"{plan.Actions.OfType<RunTool>().First().Input}");
        Bios(Blank("sda", 10))
            .Refuses(string.Concat("abcde".Select(name => $"part /{name} --size=9 --asprimary\n")), StorageCodes.TableLimit);
    }

    [Fact]
    public void Reqpart_follows_the_system_to_its_disk() => Assert.Equal(
        ["sdb1 1+512", "sdb2 513+1024", "sdb3 1537+8702"], TwoDisks.Plan("part / --ondisk=sdb\nreqpart --add-boot").Partitions());

    [Fact]
    public void Reqpart_serves_every_disk_of_a_mirror_and_repeats_nothing()
    {
        const string Mirror = "reqpart\nclearpart --all --disklabel=gpt\npart raid.1\npart raid.2\nraid / --device=root --level=1 raid.*";
        Assert.Equal(["sda1 1+512", "sda2 513+9726", "sdb1 1+512", "sdb2 513+9726"], TwoDisks.Plan(Mirror).Partitions());
        Assert.Equal(["sda1 1+1", "sda2 2+10237", "sdb1 1+1", "sdb2 2+10237"], Bios([.. TwoDisks.Disks]).Plan(Mirror).Partitions());
        Assert.Equal(
            ["sda1 1+100", "sda2 101+200"],
            OneDisk.Plan("reqpart --add-boot\npart /boot/efi --size=100\npart /boot --size=200").Partitions());
    }

    [Fact]
    public void Boot_partitions_go_on_the_boot_drive() => Assert.Equal(
        ["sda1 1+10238", "sdb1 1+512", "sdb2 513+1024"],
        TwoDisks.Plan("bootloader --boot-drive=sdb\nreqpart\npart /boot\npart /").Partitions());

    [Theory]
    [InlineData("autopart", 200, 4096, 71680, 127484)]
    [InlineData("autopart --nohome", 200, 4096, 199164, 0)]
    [InlineData("autopart", 20, 2048, 16892, 0)]
    [InlineData("autopart --type=plain", 200, 4096, 71680, 127486)]
    [InlineData("autopart --type=thinp", 20, 2048, 16852, 0)]
    public void Autopart_divides_the_first_disk(string file, long disk, long swap, long root, long home)
    {
        var plan = Machine(Blank("sda", disk), Blank("sdb", 999)).Plan(file);
        long Size(Func<Device, bool> which) => plan.Devices.SingleOrDefault(which)?.SizeInMiB() ?? 0;
        Assert.Equal(
            (swap, root, home),
            (Size(device => device.FsType == "swap"), Size(device => device.MountPoint == "/"),
                Size(device => device.MountPoint == "/home")));
        Assert.DoesNotContain(plan.Commands(), command => command.Contains("sdb"));
    }

    [Theory]
    [InlineData("autopart\nreqpart")]
    [InlineData("reqpart\nautopart")]
    [InlineData("reqpart --add-boot\nautopart --noboot")]
    public void Beside_autopart_reqpart_takes_no_boot_partition_away(string file) =>
        Assert.Equal(["sda1 1+512", "sda2 513+1024", "sda3 1537+8702"], OneDisk.Plan(file).Partitions());

    [Fact]
    public void Encrypted_autopart_leaves_boot_in_the_clear()
    {
        var plan = Machine(Blank("sda", 20)).Plan("autopart --type=btrfs --encrypted --passphrase=x");
        Assert.Equal(
            ["sda3_crypt", "sda4_crypt"], plan.Devices.Where(device => device.Kind == DeviceKind.Luks).Select(device => device.Name));
        Assert.Equal((DeviceKind.Partition, DeviceKind.Subvolume), (plan.At("/boot").Kind, plan.At("/home").Kind));
    }
}
