using static Kickstart.Planner.Tests.Planned;

namespace Kickstart.Planner.Tests;

/// <summary>Which entries of an inventory are one disk, and when such a disk is used.</summary>
public sealed class DiskPathTests
{
    private const string Wwn = "0x5000c500a1b2c3d4";
    private const string Mirror = "part raid.1 --ondisk=sda\npart raid.2 --ondisk=sdb\nraid /srv --level=1 --device=srv raid.1 raid.2";

    private static readonly Inventory TwoPaths = Machine(Path("sda"), Path("sdb"), Blank("sdc", 9));

    [Theory]
    [InlineData("A", Wwn, "A", Wwn, nameof(PathRelation.OneDisk))]
    [InlineData("A", Wwn, "a", "naa.5000C500A1B2C3D4", nameof(PathRelation.OneDisk))]
    [InlineData("A", Wwn, "B", Wwn, nameof(PathRelation.TwoDisks))]
    [InlineData("A", Wwn, "A", "0x5000c500a1b2c3d5", nameof(PathRelation.TwoDisks))]
    [InlineData(null, Wwn, null, Wwn, nameof(PathRelation.Unknown))]
    [InlineData("A", Wwn, null, Wwn, nameof(PathRelation.Unknown))]
    [InlineData("A", null, "A", null, nameof(PathRelation.Unknown))]
    [InlineData("A", "0x5000000000000001", "A", "0x5000000000000001", nameof(PathRelation.Unknown))]
    [InlineData(null, "0x0000000000000000", null, "0x0000000000000000", nameof(PathRelation.TwoDisks))]
    [InlineData(null, "eui.0100000000000000", null, "eui.0100000000000000", nameof(PathRelation.TwoDisks))]
    [InlineData(null, "0xffffffffffffffff", null, "0xffffffffffffffff", nameof(PathRelation.TwoDisks))]
    [InlineData(null, null, null, null, nameof(PathRelation.TwoDisks))]
    public void Only_a_real_WWN_with_the_serial_number_makes_one_disk(
        string? serial, string? wwn, string? serial2, string? wwn2, string relation) =>
        Assert.Equal(relation, DiskPaths.Compare(
            Blank("sda", 9) with { Serial = serial, Wwn = wwn }, Blank("sdb", 9) with { Serial = serial2, Wwn = wwn2 }).ToString());

    [Fact]
    public void Other_contents_or_another_namespace_speak_against_one_disk()
    {
        Assert.Equal(PathRelation.Unknown, DiskPaths.Compare(Path("sda"), Path("sdb") with { Content = new Content("ext4") }));
        Assert.Equal(PathRelation.TwoDisks, DiskPaths.Compare(Path("nvme0n1") with { Wwn = null }, Path("nvme0n2") with { Wwn = null }));
    }

    [Fact]
    public void Disks_that_share_a_WWN_keep_their_own_names()
    {
        var plan = Saved("same-wwn").Plan("ignoredisk --only-use=sdb\nclearpart --all --drives=sdb\npart / --grow --ondisk=sdb");
        Assert.Equal(["sdb"], plan.Written());
        Assert.Empty(plan.Lost());
        Assert.Contains("Not touched\n  sda ", TextPreview.Render(plan));

        Assert.Equal(["sda1", "sdb1"], Saved("same-wwn-zero.lsblk").Plan(Mirror).Named("srv").Parents.ToArray());
    }

    [Theory]
    [InlineData("clearpart --all\nautopart")]
    [InlineData("part /srv")]
    [InlineData("ignoredisk --drives=sda\nclearpart --all\npart /srv")]
    [InlineData("clearpart --all --drives=sd*\npart /srv")]
    [InlineData("disk both --count=2\npart /srv --ondisk=@both.1")]
    public void What_may_be_one_disk_is_refused_until_a_line_names_it(string file) =>
        Assert.Contains("the serial number 0001", Saved("two-paths-no-wwn").Refuses(file, StorageCodes.MayBeOneDisk).Message);

    [Theory]
    [InlineData("ignoredisk --only-use=sdb\nclearpart --all\nautopart", "sdb")]
    [InlineData("clearpart --all\npart /srv --ondisk=sda", "sda")]
    [InlineData(Mirror, "sda sdb")]
    public void Then_only_what_is_named_is_written(string file, string written) =>
        Assert.Equal(written.Split(' '), Saved("two-paths-no-wwn").Plan(file).Written());

    [Theory]
    [InlineData("clearpart --all\npart /srv", "sdc")]
    [InlineData("disk one --smallest\npart /srv --ondisk=@one", "sdc")]
    [InlineData("disk one --serial=LUN\npart /srv --ondisk=@one", "sda")]
    [InlineData("part /srv --ondisk=sda", "sda")]
    [InlineData("part /srv --ondisk=sdb", "sdb")]
    [InlineData("ignoredisk --only-use=sda,sdb\npart /srv --ondisk=sdb", "sdb")]
    public void A_multipath_disk_is_used_only_when_named_and_through_the_path_that_is(string file, string written) =>
        Assert.Equal([written], TwoPaths.Plan(file).Written());

    [Fact]
    public void Two_paths_make_no_mirror() => TwoPaths.Refuses(Mirror, StorageCodes.TwoPaths);

    [Theory]
    [InlineData("--smallest")]
    [InlineData("--largest")]
    public void A_rule_takes_the_boot_card_and_not_a_shared_LUN(string preference) => Assert.Equal(["sda"], Saved("sas-multipath.lsblk")
        .Plan($"disk system {preference}\nignoredisk --only-use=@system\nclearpart --all --initlabel\nautopart").Written());

    [Fact]
    public void A_transport_that_local_disks_have_too_names_no_LUN() =>
        Saved("sas-multipath.lsblk").Refuses("disk data --transport=sas --smallest", StorageCodes.RuleMismatch);

    private static Disk Path(string name) => Blank(name, 8) with { Serial = "LUN", Wwn = Wwn, Transport = "sas" };
}
