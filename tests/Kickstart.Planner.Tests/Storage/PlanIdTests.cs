using static Kickstart.Planner.Tests.Planned;

namespace Kickstart.Planner.Tests;

public sealed class PlanIdTests
{
    private const string File = """
        clearpart --all
        reqpart --add-boot
        part btrfs.1 --size=2000 --encrypted --passphrase=first
        btrfs none --label=tree btrfs.1
        btrfs / --subvol --name=root LABEL=tree
        liveimg --url=http://user:first@example.com/os.tar
        rootpw first
        timezone UTC
        %post
        true
        %end
        """;

    private static readonly Disk Sda = Blank("sda", 10).Holding(TableKind.Gpt, (1, 1, 100, "ext4")) with { Serial = "A1" };
    private static readonly string Id = Machine(Sda).Plan(File).Id;

    [Theory]
    [InlineData("part /", "9e39e1e827d82ca884ae643cd29eac32")]
    [InlineData("clearpart --all --disklabel=gpt\nreqpart\npart swap --size=1024\npart / --grow", "1023c2e64c76ad19baacbd3f7320e043")]
    public void An_id_that_a_user_has_stored_still_holds(string file, string id) =>
        Assert.Equal(id, Machine(Blank("sda", 10)).Plan(file).Id);

    [Fact]
    public void It_leaves_out_seed_secrets_places_and_how_it_is_run()
    {
        var document = Parse("# A comment\n\n" + File.Replace("first", "second"), "other.ks");
        var options = new PlanOptions(Seed: 99) { Mode = RunMode.DiskImage, TargetRoot = "/tmp/elsewhere" };
        Assert.Matches("^[0-9a-f]{32}$", Id);
        Assert.Equal(Id, Planning.Plan(document, Machine(Sda with { LoopDevice = "/dev/loop3" }), options).Id);
    }

    [Theory]
    [InlineData("clearpart --all\npart /")]
    [InlineData("logvol /home --vgname=vg --name=home --noformat")]
    public void It_does_not_depend_on_what_is_running(string file) =>
        Assert.Equal(ExistingStackTests.Stacked(active: false).Plan(file).Id, ExistingStackTests.Stacked(active: true).Plan(file).Id);

    [Fact]
    public void It_does_not_depend_on_what_a_doomed_container_hides() => Assert.Equal(
        ExistingStackTests.Stacked(active: false, locked: true).Plan("clearpart --all").Id,
        ExistingStackTests.Stacked(active: true).Plan("clearpart --all").Id);

    [Theory]
    [InlineData("2000", "2001")]
    [InlineData("os.tar", "other.tar")]
    [InlineData("os.tar", "os.tar?version=13")]
    [InlineData("os.tar", "os.tar --noverifyssl")]
    [InlineData("true", "false")]
    [InlineData("%post", "%post --nochroot")]
    [InlineData("%post", "%pre\nwipefs -a /dev/sdb\n%end\n%post")]
    [InlineData("%post", "%onerror\nwipefs -a /dev/sdb\n%end\n%post")]
    [InlineData("%post", "%pre-install\ntrue\n%end\n%post")]
    [InlineData("UTC", "Europe/Paris")]
    [InlineData("UTC", "UTC\nreboot")]
    [InlineData("rootpw first", "rootpw --lock first")]
    [InlineData("rootpw first", "rootpw --iscrypted !")]
    [InlineData("--encrypted", "--encrypted --cipher=serpent-xts-plain64")]
    [InlineData("--label=tree", "--label=tree --mkfsoptions=--nodiscard")]
    [InlineData("--name=root", "--name=root --fsoptions=nodev")]
    public void It_changes_with_the_work(string from, string to) => Assert.NotEqual(Id, Machine(Sda).Plan(File.Replace(from, to)).Id);

    [Theory]
    [InlineData("--size=2000 --encrypted", "--encrypted --size 2048000KiB --ondisk=/dev/sda")]
    [InlineData("clearpart --all", "ignoredisk --only-use=sda\nclearpart --all --drives=sda")]
    [InlineData("rootpw first", "rootpw --iscrypted $1$salt$qJH7.N4xYta3aEG/dfqo/0")]
    public void It_stays_when_the_same_is_said_in_another_way(string from, string to) =>
        Assert.Equal(Id, Machine(Sda).Plan(File.Replace(from, to)).Id);

    [Fact]
    public void A_checksum_stands_for_the_query()
    {
        string IdOf(string query, char digit) =>
            Machine(Sda).Plan(File.Replace("os.tar", $"os.tar{query} --checksum={new string(digit, 64)}")).Id;

        Assert.Equal(IdOf("?signature=1", 'a'), IdOf("?signature=2", 'A'));
        Assert.NotEqual(IdOf("?signature=1", 'a'), IdOf("?signature=1", 'b'));
    }

    [Theory]
    [InlineData("true", "echo $KS_VAR_x", true)]
    [InlineData("UTC", "Etc/GMT+{{ x }}", true)]
    [InlineData("os.tar", "os.tar?version={{ x }}", true)]
    [InlineData("rootpw first", "rootpw {{ x }}", false)]
    [InlineData("true", "echo $KS_VAR_y", false)]
    public void A_variable_counts_if_it_is_named_and_is_no_secret(string from, string to, bool counts)
    {
        string IdWith(string value) => Planning.Plan(
            KickstartParser.Parse("a.ks", File.Replace(from, to),
                new() { Variables = new Dictionary<string, string> { ["x"] = value } }).Document,
            Machine(Sda), seed: 1).Id;

        Assert.NotEmpty(IdWith("1"));
        Assert.Equal(counts, IdWith("1") != IdWith("2"));
    }

    [Fact]
    public void It_changes_with_the_disk_and_with_what_is_destroyed()
    {
        Disk[] others =
        [
            Sda with { Serial = "B2" }, Sda with { Wwn = "0x5" }, Sda with { Size = Sda.Size * 2 }, Sda with { TableUuid = "1" },
            Sda.Holding(TableKind.Gpt, (1, 1, 100, "xfs")),
        ];
        Assert.All(others, disk => Assert.NotEqual(Id, Machine(disk).Plan(File).Id));
    }

    [Theory]
    [InlineData("volumes-before", "volumes-after")]
    [InlineData("luks-a", "luks-b")]
    public void It_changes_with_a_layer_above_a_partition(string one, string other) =>
        Assert.NotEqual(Saved(one).Plan("clearpart --all\npart / --grow").Id, Saved(other).Plan("clearpart --all\npart / --grow").Id);

    [Fact]
    public void An_id_for_unnamed_blank_disks_is_accepted_for_any_blank_disks_and_no_others()
    {
        bool Accepts(Disk reviewed, Disk found) => PlanId.Matches(Machine(reviewed).Plan(File).Id, Parse(File), Machine(found).Plan(File));

        var blank = Blank("sda", 10);
        Assert.True(Accepts(blank, blank with { Serial = "A1", Wwn = "0x5" }));
        Assert.False(Accepts(blank with { Serial = "B2" }, blank with { Serial = "A1" }));
        Assert.False(Accepts(blank, Sda));
        Assert.False(Accepts(Sda with { Serial = null }, Sda));
    }

    [Fact]
    public void It_tells_before_there_is_a_plan_whether_a_script_was_reviewed()
    {
        const string Scripts = "\n%pre\ntrue\n%end\n%onerror\nfalse\n%end";
        var id = Machine(Sda).Plan(File + Scripts).Id;
        (bool, bool) Reviewed(string file) =>
            (PlanId.HasScripts(id, Parse(file), ScriptKind.Pre), PlanId.HasScripts(id, Parse(file), ScriptKind.OnError));

        Assert.Equal((true, true), Reviewed("part /srv" + Scripts));
        Assert.Equal((false, true), Reviewed(File + Scripts.Replace("true", "wipefs")));
        Assert.Equal((true, false), Reviewed(File + Scripts.Replace("false", "wipefs")));
    }
}
