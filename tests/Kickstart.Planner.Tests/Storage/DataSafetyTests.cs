using System.Text;
using static Kickstart.Planner.Tests.Planned;

namespace Kickstart.Planner.Tests;

/// <summary>Data that the file did not give up stays, and data that goes is shown.</summary>
public sealed class DataSafetyTests
{
    private const string Image = "liveimg --url=https://example.com/os.tar\nbootloader --disabled\n";

    private static readonly Disk Foreign = Blank("sda", 10) with { Table = TableKind.Other };
    private static readonly Inventory WithStick = Machine(Used("sda"), Used("sdb") with { Transport = "usb" });

    [Fact]
    public void A_listed_partition_outside_the_drives_stays_with_a_warning()
    {
        var plan = Machine(Used("sda"), Used("sdb")).Plan("clearpart --list=sda2 --drives=sdb");

        Assert.Empty(plan.Destroyed());
        Assert.True(plan.Says(StorageCodes.IgnoredNotCleared));
    }

    [Theory]
    [InlineData("mount sda2 /")]
    [InlineData("part / --onpart=sda2 --noformat")]
    [InlineData("part / --onpart=sda2 --noformat --resize --grow")]
    public void An_image_is_not_unpacked_over_a_kept_root(string line)
    {
        static Inventory RootIs(bool? empty) => Machine(Used("sda") with
        {
            Partitions = [.. Used("sda").Partitions.Select(entry => entry with { Content = entry.Content! with { Empty = empty } })],
        });

        Assert.Equal(3, RootIs(empty: false).Refuses(Image + line, PayloadCodes.RootNotEmpty).Span!.Line);
        Assert.True(RootIs(empty: null).Plan(Image + line).Says(StorageCodes.CannotKnow));
        Assert.False(RootIs(empty: true).Plan(Image + line).Says(StorageCodes.CannotKnow));
        Assert.False(RootIs(empty: false).Plan(line).At("/").Formatted);
        Assert.True(RootIs(empty: false).Plan(Image + "part / --onpart=sda2").At("/").Formatted);
    }

    [Theory]
    [InlineData("clearpart --all\nmakefs sda")]
    [InlineData("clearpart --all\npart / --onpart=sda")]
    [InlineData("clearpart --all\nvolgroup vg sda")]
    [InlineData("clearpart --list=sda1,sda2\ncrypto sda --passphrase=secret")]
    public void A_partitioned_disk_that_is_taken_whole_gets_no_table(string file)
    {
        var plan = Machine(Used("sda")).Plan(file);

        Assert.DoesNotContain(plan.Commands(), command => command.Split(' ')[0] is "sfdisk" or "sgdisk");
        Assert.Equal("partx --delete --nr 1:2 /dev/sda", plan.Command("partx"));
        Assert.Equal(["sda1", "sda2"], plan.Destroyed());
        plan.InOrder("forget:sda", "erase:sda");
    }

    [Theory]
    [InlineData("clearpart --all")]
    [InlineData("clearpart --all\nmakefs sda")]
    [InlineData("clearpart --all\npart /")]
    [InlineData("clearpart --all\nzpool tank sda")]
    public void A_table_that_cannot_be_read_counts_as_data(string file)
    {
        var plan = Machine(Foreign).Plan(file);

        Assert.Contains("WILL BE DESTROYED\n  sda  10 GiB  whole disk  data that cannot be identified", TextPreview.Render(plan));
        Assert.True(plan.Actions.OfType<Erase>().First().Destructive);
        Assert.NotEqual(Machine(Blank("sda", 10)).Plan(file).Id, plan.Id);
        Machine(Foreign).Refuses("ignoredisk --drives=sdx\n" + file.Split('\n')[0], StorageCodes.PossibleTypo);
    }

    [Fact]
    public void A_mounted_disk_is_not_blank_even_if_lsblk_cannot_say_what_it_holds()
    {
        const string Lsblk = """
            { "blockdevices": [ { "name": "vda", "type": "disk", "size": 1073741824, "fstype": null, "mountpoint": "/" } ] }
            """;

        InventoryJson.Read("lsblk", Encoding.UTF8.GetBytes(Lsblk)).Inventory!.Refuses("part /", StorageCodes.NotBlank);
    }

    [Theory]
    [InlineData("clearpart --linux")]
    [InlineData("clearpart --list=sda2")]
    [InlineData("part / --onpart=sda2 --reformat --resize --size=500")]
    public void A_table_that_is_not_valid_is_never_edited(string file)
    {
        Machine(Used("sda") with { Table = TableKind.Other }).Refuses(file, StorageCodes.NotBlank);
        Machine(Used("sda") with { Content = new Content("linux_raid_member") }).Refuses(file, StorageCodes.NotBlank);
    }

    [Fact]
    public void A_pattern_for_whole_disks_does_not_overwrite_their_partitions()
    {
        var machine = Machine(Used("sda"), Blank("sdb", 10), Blank("sdc", 10));

        Assert.Contains("holds sda1 and sda2", machine.Refuses("zpool tank raidz sd*", StorageCodes.NotBlank).Message);
        Assert.Empty(machine.Plan("ignoredisk --drives=sda\nzpool tank mirror sd*").Destroyed());
        Assert.Equal(["sda1", "sda2"], machine.Plan("clearpart --all\nzpool tank raidz sd*").Destroyed());
        Assert.Equal(["sda1", "sda2"], machine.Plan("zpool tank sda[12]").Named("tank").Parents.ToArray());
    }

    [Theory]
    [InlineData("clearpart --all --drives=sd*", "sda1 sda2")]
    [InlineData("ignoredisk --only-use=/dev/sd?\nclearpart --all", "sda1 sda2")]
    [InlineData("clearpart --list=sd*2", "sda2")]
    [InlineData("clearpart --linux\nmount sdb1 /media", "sda2")]
    [InlineData("clearpart --all\nmount LABEL=sdb-2 /backup", "sda1 sda2")]
    [InlineData("clearpart --all --drives=sd[ab]", "sda1 sda2 sdb1 sdb2")]
    [InlineData("clearpart --all\npart / --ondisk=sdb", "sda1 sda2 sdb1 sdb2")]
    [InlineData("clearpart --list=sdb*", "sdb1 sdb2")]
    public void A_usb_disk_is_cleared_only_when_it_is_meant(string file, string expected) =>
        Assert.Equal(expected.Split(' '), WithStick.Plan(file).Destroyed());

    [Fact]
    public void Spelling_in_an_inventory_takes_no_protection_away()
    {
        Assert.Empty(Machine(Used("sda") with { Transport = "USB" }).Plan("clearpart --all").Destroyed());
        Assert.Empty(Machine(Used("sda") with { Wwn = "0x5A", Serial = "x" }, Used("sdb") with { Wwn = "0x5a", Serial = "X" })
            .Plan("ignoredisk --drives=sdb\nclearpart --all --drives=sda").Destroyed());
    }

    [Fact]
    public void What_ignoredisk_was_meant_to_protect_is_not_destroyed()
    {
        var machine = Machine(Used("sda"), Used("sdb"));

        machine.Refuses("ignoredisk --drives=sdx\nclearpart --all --drives=sd*", StorageCodes.PossibleTypo);
        machine.Refuses("ignoredisk --drives=sdb2\nclearpart --all --drives=sdb", StorageCodes.WrongKind);
    }

    [Fact]
    public void Onpart_and_ondisk_must_agree()
    {
        var machine = Machine(Used("sda"), Used("sdb"));

        machine.Refuses("part / --onpart=sda2 --ondisk=sdb", StorageCodes.NotAsDescribed);
        Assert.Equal("sda2", machine.Plan("part / --onpart=sda2 --ondisk=sda").At("/").Name);
    }

    [Fact]
    public void Formatting_a_partition_without_a_signature_is_destructive() => Assert.True(
        Machine(Blank("sda", 10).Holding(TableKind.Gpt, (1, 1, 100, null))).Plan("part / --onpart=sda1").Actions.OfType<Erase>().Single()
            .Destructive);

    [Fact]
    public void A_preview_that_leaves_a_line_out_does_not_promise_that_nothing_is_destroyed()
    {
        var machine = Machine(Blank("sda", 10).Holding(TableKind.Gpt, (1, 1, 1000, "crypto_LUKS")));
        const string Hidden = "part none --onpart=sda1 --noformat --encrypted --passphrase=secret\nmakefs /dev/vg/root";

        foreach (var plan in new[] { machine.Try(Hidden), machine.Try("%include /tmp/layout\n%pre\ntrue\n%end") })
        {
            string[] formats = [TextPreview.Render(plan), ScriptPreview.Render(plan), SvgPreview.Render(plan), DotPreview.Render(plan)];
            Assert.All(formats, text => Assert.Contains("This preview is PARTIAL", text));
            Assert.DoesNotContain("Nothing will be destroyed", formats[0]);
            Assert.Contains("\"partial\": true", PlanJson.Render(plan));
        }

        Assert.Contains("Nothing will be destroyed", TextPreview.Render(machine.Plan("part /")));
    }

    [Fact]
    public void The_graph_shows_what_is_overwritten_in_place() => Assert.Contains(
        $"""ext4 \"sda-2\" overwritten", fillcolor="{Palette.Destroyed}""",
        DotPreview.Render(Machine(Used("sda")).Plan("part / --onpart=sda2")));

    [Fact]
    public void A_second_path_to_a_cleared_disk_is_not_called_untouched() => Assert.DoesNotContain(
        "Not touched",
        TextPreview.Render(Machine(Used("sda") with { Multipath = "mpatha" }, Used("sdb") with { Multipath = "mpatha" })
            .Plan("clearpart --all --drives=sda")));

    private static Disk Used(string name) => Blank(name, 10).Holding(TableKind.Gpt, (1, 1, 100, "vfat"), (2, 101, 1000, "ext4"));
}
