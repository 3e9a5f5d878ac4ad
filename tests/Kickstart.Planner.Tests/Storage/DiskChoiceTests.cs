using static Kickstart.Planner.Tests.Planned;

namespace Kickstart.Planner.Tests;

public sealed class DiskChoiceTests
{
    private static readonly Disk Used = Blank("sda", 10)
        .Holding(TableKind.Gpt, (1, 1, 100, "vfat"), (2, 101, 1000, "ext4"), (3, 1101, 1000, "ntfs"));

    private static readonly Inventory Server = Machine(
        Used with { Rotational = true },
        Blank("sdb", 500) with { Rotational = false, Model = "Fast 500", Links = ["/dev/disk/by-id/ata-fast"] },
        Blank("sdc", 250) with { Rotational = false },
        Blank("sdd", 8) with { Rotational = false, Transport = "usb" },
        Blank("nvme0n1", 250) with { Rotational = false });

    [Theory]
    [InlineData("/dev/sdb", "sdb1")]
    [InlineData("disk/by-id/ata-fast", "sdb1")]
    [InlineData("/dev/disk/by-id/ata-*", "sdb1")]
    [InlineData("'vda|nvme0n1|sdb'", "nvme0n1p1")]
    [InlineData("sd[c-d]", "sdc1")]
    [InlineData("LABEL=sda-2", "sda4")]
    [InlineData("sdd", "sdd1")]
    public void A_disk_has_many_names(string name, string expected) =>
        Assert.Equal(expected, Server.Plan($"part / --ondisk={name}").At("/").Name);

    [Fact]
    public void A_name_that_matches_nothing_lists_the_disks() =>
        Assert.Contains("sdb (500 GiB)", Server.Refuses("part / --ondisk=vda", StorageCodes.NoSuchDisk).Help);

    [Fact]
    public void Rules_take_disks_in_turn_and_say_why()
    {
        var plan = Server.Plan("disk small --ssd --smallest --count=2\ndisk big --ssd\npart /a --ondisk=@small.2\npart /b --ondisk=@big");
        Assert.Equal(("nvme0n1p1", "sdb1"), (plan.At("/a").Name, plan.At("/b").Name));
        Assert.Contains(new DiskChoice("sda", false, "rule 'small' passes it over: it is a spinning disk"), plan.DiskChoices);
        Assert.Contains(new DiskChoice("sdb", true, "rule 'big' takes it as @big.1"), plan.DiskChoices);
        Assert.Contains(
            "matches 3: sdb, sdc and nvme0n1", Server.Refuses("disk any --ssd\npart / --ondisk=@any", StorageCodes.RuleMismatch).Message);
    }

    [Fact]
    public void What_is_removable_in_use_or_read_only_is_not_cleared()
    {
        var machine = Machine(
            Used with { Transport = "usb" }, Blank("sdb", 9) with { InUse = "sdb1 is mounted on /" },
            Blank("sdc", 9) with { ReadOnly = true }, Blank("sdd", 9));
        var plan = machine.Plan("clearpart --all --initlabel\npart /");
        Assert.Equal(["sdd", "sdd1"], plan.Actions.SelectMany(action => action.Writes).Distinct());
        Assert.Contains("mounted on /", machine.Refuses("clearpart --all --drives=sdb", StorageCodes.OutOfReach).Message);
        machine.Refuses("makefs sdc", StorageCodes.OutOfReach);
    }

    [Fact]
    public void Ignoring_one_path_ignores_the_disk()
    {
        var path = Blank("sda", 9) with { Wwn = "0x5001", Serial = "LUN" };
        Machine(path, path with { Name = "sdb" }).Refuses("ignoredisk --drives=sdb\npart / --ondisk=sda", StorageCodes.OutOfReach);
    }

    [Fact]
    public void An_ignored_name_that_matches_nothing_may_be_a_typo()
    {
        Server.Refuses("ignoredisk --drives=sdaa\nclearpart --all\npart /", StorageCodes.PossibleTypo);
        Assert.True(Server.Plan("ignoredisk --drives=sdaa\nclearpart --all --drives=sda\npart /").Says(StorageCodes.NothingToIgnore));
        Assert.True(Server.Plan("ignoredisk --drives=sdaa\nclearpart --all --drives=sdb\npart /").Says(StorageCodes.NothingToIgnore));
    }

    [Theory]
    [InlineData("clearpart --all", "sda1", "sda2", "sda3")]
    [InlineData("clearpart --linux", "sda2")]
    [InlineData("clearpart --list=sda3,sda9", "sda3")]
    [InlineData("clearpart --all --drives=sdb")]
    [InlineData("clearpart --initlabel\nzerombr")]
    [InlineData("ignoredisk --drives=sda\nclearpart --all --drives=sda")]
    public void Only_clearpart_removes_partitions(string file, params string[] expected) =>
        Assert.Equal(expected, Server.Plan(file).Destroyed());

    [Fact]
    public void Cleared_disks_come_first_and_cleared_numbers_are_reused()
    {
        var plan = Machine(Blank("vda", 10), Used).Plan("clearpart --list=sda2\npart /a --size=900\npart /b --grow");
        Assert.Equal(["sda1 1+100", "sda2 101+900", "sda3 1101+1000", "sda4 2101+8138"], plan.Partitions());
        Assert.Contains("sda4", Assert.Single(plan.Diagnostics, found => found.Code == StorageCodes.NotRepeatable.Code).Message);
        Assert.False(Machine(Used).Plan("clearpart --list=sda2\npart /a --size=900").Says(StorageCodes.NotRepeatable));
    }

    [Fact]
    public void A_disk_with_a_signature_offers_nothing_until_it_is_cleared()
    {
        var machine = Machine(Blank("sda", 10) with { Content = new Content("xfs") });
        Assert.All(
            ["part /", "makefs sda", "zpool tank sda", "crypto --passphrase=x sda"], file => machine.Refuses(file, StorageCodes.NotBlank));
        Assert.Equal("xfs", machine.Plan("clearpart --all\nmakefs sda").Named("sda").Replaces?.Type);
    }

    [Fact]
    public void Logical_partitions_keep_their_numbers_or_the_file_is_refused()
    {
        var machine = Bios(Blank("sda", 2).Holding(
            TableKind.Dos, (1, 1, 100, "ext4"), (2, 101, 1947, "extended"), (5, 102, 900, "ext4"), (6, 1003, 1045, "xfs")));
        Assert.Equal(
            ["sda1 1+100", "sda2 101+1947", "sda5 102+900", "sda6 1003+1045"], machine.Plan("clearpart --list=sda5\npart /").Partitions());
        machine.Refuses("clearpart --list=sda5", StorageCodes.TableLimit);
        Assert.Equal(["sda2", "sda5", "sda6"], machine.Plan("clearpart --list=sda5,sda6").Destroyed());
    }
}
