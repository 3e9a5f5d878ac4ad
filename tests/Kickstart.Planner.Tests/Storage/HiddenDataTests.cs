using static Kickstart.Planner.Tests.Planned;

namespace Kickstart.Planner.Tests;

/// <summary>Data that an inventory shows only in a roundabout way is still kept, or listed as lost.</summary>
public sealed class HiddenDataTests
{
    private const string Map = """{"name":"mpatha","type":"mpath","size":1e11,"fstype":null}""";
    private const string ClearSda = "clearpart --all --drives=sda\npart /srv";

    [Theory]
    [InlineData("mpath_member", """{"name":"sda1","type":"part","size":9e10,"start":2048,"fstype":"xfs"},""", "sda1")]
    [InlineData("mpath_member", """{"name":"vg-data","type":"lvm","size":9e10,"fstype":"xfs"},""", "vg/data")]
    [InlineData("ext4", "", "sda")]
    public void What_lsblk_shows_on_a_path_and_not_on_its_map_is_on_the_disk(string type, string children, string lost)
    {
        var machine = Lsblk($$""" "fstype":"{{type}}","children":[{{children}}{{Map}}] """);
        Assert.Contains(lost, machine.Plan(ClearSda).Lost());
        Assert.DoesNotContain("mpatha", machine.Plan(ClearSda).Lost());
        Assert.True(machine.Try("part /srv --ondisk=sda --size=50GiB").IsRefused);
    }

    [Theory]
    [InlineData(""" "fstype":null,"children":[{"name":"md127","type":"md","size":0,"fstype":null}] """)]
    [InlineData(""" "fstype":null,"uuid":"abc" """)]
    [InlineData(""" "fstype":null,"label":"data" """)]
    public void Any_sign_of_use_means_that_a_disk_is_not_blank(string columns)
    {
        Lsblk(columns).Refuses("part /srv", StorageCodes.NotBlank);
        Assert.Equal(["sda"], Lsblk(columns).Plan(ClearSda).Lost());
    }

    [Fact]
    public void A_path_that_shows_less_than_another_is_not_written()
    {
        var machine = Machine(
            Blank("sda", 9) with { Multipath = "mpatha" },
            Blank("sdb", 9).Holding(TableKind.Gpt, (1, 1, 100, "xfs")) with { Multipath = "mpatha" });
        Assert.True(machine.Try(ClearSda).IsRefused);
        Assert.Contains("sdb, another path to the same disk", machine.Try(ClearSda).Findings());
        Assert.Equal(["sdb1"], machine.Plan("clearpart --all --drives=sdb\npart /srv").Lost());
    }

    [Theory]
    [InlineData("linux_raid_member")]
    [InlineData("btrfs")]
    [InlineData("zfs_member")]
    public void Members_that_an_inventory_gives_only_by_their_UUID_are_cleared_together(string type)
    {
        var member = new Content(type) { Uuid = "u1" };
        var machine = Machine(Blank("sda", 9) with { Content = member }, Blank("sdb", 9) with { Content = member });
        Assert.Contains("KS0403", machine.Try(ClearSda).Findings());
        Assert.Equal(3, machine.Plan("clearpart --all\npart /srv").Lost().Length);
    }

    [Theory]
    [InlineData("disk/by-id/*", false)]
    [InlineData("/dev/disk/by-id/wwn-*", false)]
    [InlineData("disk/by-id/wwn-0x6000*", true)]
    public void A_pattern_for_every_link_does_not_name_a_multipath_disk(string pattern, bool names)
    {
        var machine = Machine(
            Blank("sda", 9) with { Links = ["/dev/disk/by-id/wwn-0x5000a"] },
            Blank("sdb", 9) with { Links = ["/dev/disk/by-id/wwn-0x6000b"], Multipath = "mpatha", Content = new Content("xfs") });
        Assert.Equal(names, machine.Plan($"clearpart --all --drives={pattern}\npart /srv").Lost().Contains("sdb"));
    }

    [Theory]
    [InlineData("ignoredisk --drives=sda\nclearpart --all --drives=sda", "remove this 'clearpart' line")]
    [InlineData("ignoredisk --drives=sda\nclearpart --all --drives=sda,sdb", "take it out of 'clearpart'")]
    [InlineData("ignoredisk --drives=sda1\npart /srv --size=8GiB --ondisk=sda", "use another disk")]
    public void Help_does_not_widen_what_is_cleared(string file, string help) => Assert.Contains(
        help, Machine(Blank("sda", 9).Holding(TableKind.Gpt, (1, 1, 8000, "xfs")), Blank("sdb", 9)).Try(file).Findings());

    [Fact]
    public void The_id_covers_the_volumes_of_a_group_that_is_partly_encrypted_whether_or_not_it_is_unlocked()
    {
        const string Added = """,{"name":"customerdb","kind":"logvol","parents":["vg"],"size":1e9}""";
        static string Id(bool locked, string more) => Described($$$"""
            {"disks":[{"name":"sda","size":1e11,"partitions":[
              {"size":10737418240,"content":{"type":"crypto_LUKS","uuid":"l"}},{"size":10737418240,"content":{"type":"LVM2_member"}}]}],
             "devices":[
              {"name":"c","kind":"luks","parents":["sda1"],"size":1e10,
               {{{(locked ? "\"unseen\":true" : "\"memberType\":\"LVM2_member\"")}}}},
              {"name":"vg","kind":"volgroup","size":2e10,"parents":{{{(locked ? "[\"sda2\"],\"missing\":1" : "[\"c\",\"sda2\"]")}}}},
              {"name":"root","kind":"logvol","parents":["vg"],"size":1e9,{{{(locked ? "\"unseen\":true" : "\"fstype\":\"xfs\"")}}}}
              {{{more}}}]}
            """).Plan(ClearSda).Id;

        Assert.NotEqual(Id(locked: false, ""), Id(locked: false, Added));
        Assert.Equal(Id(locked: false, Added), Id(locked: true, Added));
    }

    [Theory]
    [InlineData("ds=nocloud;s=http://h/seed?role=§", true)]
    [InlineData("rd.luks.options=token-timeout=10,tries=§", true)]
    [InlineData("x=password=a,tries=§", true)]
    [InlineData("x=password=§,tries=1", false)]
    [InlineData("s=http://user:§@h/seed?token=§&role=web", false)]
    public void The_id_covers_all_of_a_setting_but_its_secret(string append, bool changes)
    {
        string Id(string value) =>
            Machine(Blank("sda", 9)).Plan($"part /srv\nbootloader --append='{append.Replace("§", value)}'").Id;
        Assert.Equal(changes, Id("1") != Id("2"));
    }

    [Fact]
    public void Boot_partitions_may_come_from_an_include_that_pre_writes()
    {
        const string File = "part / --grow\nliveimg --url=http://example.com/os.tar\n";
        var machine = Machine(Blank("sda", 9));
        var parsed = KickstartParser.Parse("a.ks", $"{File}%include /tmp/boot\n%pre\n%end\n",
            new ParseOptions { Includes = (_, _) => IncludeResult.Missing("there is no such file") });

        Assert.True(Planning.Plan(parsed.Document, machine, seed: 1) is { IsRefused: false, DependsOnPre: true });
        machine.Refuses(File, BootCodes.CannotBoot);
    }

    private static Inventory Lsblk(string columns) =>
        Described($$"""{"blockdevices":[{"name":"sda","type":"disk","size":1e11,{{columns}}}]}""");
}
