using static Kickstart.Planner.Tests.Planned;

namespace Kickstart.Planner.Tests;

public sealed class ExistingStackTests
{
    private const string KeepHome = "volgroup vg --useexisting\nlogvol /home --vgname=vg --name=home --noformat";

    private static readonly Inventory Plain =
        Machine(Blank("sda", 10).Holding(TableKind.Gpt, (1, 1, 1000, "xfs"), (2, 1001, 1000, "ext4")));

    /// <summary>LVM on LUKS on a mirror, and a blank disk.</summary>
    internal static Inventory Stacked(bool active, bool locked = false)
    {
        Device[] stack =
        [
            new("raid:old", "old", DeviceKind.Raid, ByteSize.MiB(5000))
            {
                Parents = ["sda1", "sdb1"], Level = "raid1", MemberType = "crypto_LUKS", Path = active ? "/dev/md127" : "/dev/md/old",
            },
            new("luks:old", "vault", DeviceKind.Luks, ByteSize.MiB(4984))
            {
                Parents = ["raid:old"], MemberType = locked ? null : "LVM2_member", Path = "/dev/mapper/vault", Unseen = locked,
            },
            new("vg:vg", "vg", DeviceKind.VolGroup, ByteSize.MiB(4980))
            {
                Parents = ["luks:old"], Free = ByteSize.MiB(980), ExtentSize = ByteSize.MiB(4),
            },
            new("lv:vg/home", "home", DeviceKind.LogVol, ByteSize.MiB(4000))
            {
                Parents = ["vg:vg"], FsType = "ext4", Path = "/dev/vg/home", MinSize = ByteSize.MiB(1500),
            },
        ];
        static Disk Member(string name) => Blank(name, 10).Holding(TableKind.Gpt, (1, 1, 5004, "linux_raid_member"));
        return Machine(Member("sda"), Member("sdb"), Blank("sdc", 10)) with
        {
            Devices = [.. stack.Take(locked ? 2 : 4).Select(device => device with { Active = active })],
        };
    }

    [Fact]
    public void An_active_stack_is_taken_down_from_the_top_before_its_name_is_used_again()
    {
        var plan = Stacked(active: true).Plan("clearpart --all\npart pv.1 --ondisk=sdc\nvolgroup vg pv.1");
        Assert.Equal(["sda1", "sdb1", "old", "vault", "vg", "home"], plan.Destroyed());
        plan.InOrder("stop:vg", "stop:vault", "stop:old", "erase:sda");
        plan.InOrder("stop:vg", "create:vg");
        Assert.DoesNotContain(
            Stacked(active: false).Plan("clearpart --all").Actions, action => action.Id.StartsWith("stop", StringComparison.Ordinal));
    }

    [Fact]
    public void A_stack_that_reaches_an_ignored_disk_is_left_whole() => Assert.Equal(
        "array old lies on sda1, which this line gives up, and on sdb1, which must stay (sdb: 'ignoredisk' names it on line 1)",
        Stacked(active: false).Refuses("ignoredisk --drives=sdb\nclearpart --all", StorageCodes.SpansKeptDisk).Message);

    [Fact]
    public void A_name_that_stays_cannot_be_taken() => Assert.Equal(
        "the new volume group vg on sdc has the name of one on sda and sdb, which stays",
        Stacked(active: false).Refuses("ignoredisk --only-use=sdc\npart pv.1\nvolgroup vg pv.1", StorageCodes.NameInUse).Message);

    [Fact]
    public void A_kept_volume_is_started_from_the_bottom_and_nothing_is_destroyed()
    {
        var plan = Stacked(active: false).Plan(KeepHome + "\nlogvol / --vgname=vg --name=root --grow");
        plan.InOrder("start:old", "open:old_crypt", "start:home", "mount:home", "release:vg", "release:old_crypt", "release:old");
        Assert.Equal(980, plan.At("/").SizeInMiB());
        Assert.DoesNotContain(plan.Actions, action => action.Destructive);
    }

    [Fact]
    public void A_preview_says_what_it_cannot_see_and_a_run_may_not_go_on_without_it()
    {
        var plan = Stacked(active: false, locked: true).Plan(KeepHome + "\nraid pv.1 --device=old --noformat --encrypted --passphrase=x");
        Assert.True(plan.Says(StorageCodes.CannotKnow));
        Assert.NotEmpty(plan.Unknowns);
        Assert.IsType<ToolInput.Hidden>(plan.Devices.Single(device => device.Id == "luks:old").Key);
    }

    [Fact]
    public void A_volume_shrinks_after_its_file_system_and_before_its_space_is_used()
    {
        var plan = Stacked(active: false).Plan(KeepHome + " --resize --size=2000\nlogvol / --vgname=vg --name=root --grow");
        plan.InOrder("check:home", "resize:home", "resize:home#2", "create:root");
        Assert.Equal(("resize2fs /dev/vg/home 2048000K", 2980), (plan.Command("resize2fs"), plan.At("/").SizeInMiB()));
        Assert.Contains(
            "short by 500 MiB", Stacked(active: false).Refuses(KeepHome + " --resize --size=1000", StorageCodes.CannotResize).Message);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_reformatted_volume_shows_no_file_system_when_it_shrinks(bool active)
    {
        const string File = "volgroup vg --useexisting\nlogvol /home --vgname=vg --name=home --useexisting --reformat --resize --size=";
        static IEnumerable<ByteSize> ErasedEnds(Plan plan) =>
            plan.Actions.OfType<Erase>().Select(erase => erase.Ranges[^1].Start + erase.Ranges[^1].Size);

        var plan = Stacked(active).Plan(File + 1000);
        plan.InOrder("erase:home", "resize:home", "erase:home#2", "mount:home");
        Assert.Equal([ByteSize.MiB(4000), ByteSize.MiB(1000)], ErasedEnds(plan));
        Assert.All(plan.Actions.OfType<Erase>(), erase => Assert.True(erase.Destructive));

        Assert.Equal([ByteSize.MiB(4400)], ErasedEnds(Stacked(active).Plan(File + 4400)));
        Assert.Empty(ErasedEnds(Stacked(active).Plan(KeepHome + " --resize --size=2000")));
    }

    [Fact]
    public void An_encrypted_partition_shrinks_from_the_inside_out()
    {
        const string File = "part /home --onpart=sda1 --noformat --encrypted --passphrase=x --resize --size=";
        var mapping = new Device("luks:sda1", "x", DeviceKind.Luks, ByteSize.MiB(984))
        {
            Parents = ["sda1"],
            FsType = "ext4",
            MinSize = ByteSize.MiB(100),
        };
        var machine = Machine(Blank("sda", 10).Holding(TableKind.Gpt, (1, 1, 1000, "crypto_LUKS"))) with { Devices = [mapping] };

        var plan = machine.Plan(File + 516);
        plan.InOrder("open:sda1_crypt", "check:sda1_crypt", "resize:sda1_crypt", "resize:sda1_crypt#2", "table:sda", "mount:sda1_crypt");
        Assert.Equal("resize2fs /dev/mapper/sda1_crypt 512000K", plan.Command("resize2fs"));
        Assert.Contains("short by 16 MiB", machine.Refuses(File + 100, StorageCodes.CannotResize).Message);
    }

    [Fact]
    public void A_partition_grows_into_what_new_ones_leave()
    {
        var plan = Plain.Plan("part / --onpart=sda2 --noformat --resize --grow\npart swap --size=1000");
        Assert.Equal(["sda1 1+1000", "sda2 1001+8238", "sda3 9239+1000"], plan.Partitions());
        plan.InOrder("table:sda", "wait:sda2", "resize:sda2");
    }

    [Theory]
    [InlineData("part / --onpart=sda1 --noformat --resize --size=500", "KS0405")]
    [InlineData("part / --onpart=sda1 --noformat --resize --size=1500", "KS0405")]
    [InlineData("clearpart --list=sda1\npart /a --size=100\npart / --onpart=sda1", "KS0402")]
    [InlineData("part / --onpart=sda1 --noformat --fstype=ext4", "KS0404")]
    [InlineData("part swap --onpart=sda1 --noformat", "KS0404")]
    [InlineData("part pv.1 --onpart=sda1 --noformat\nvolgroup vg pv.1", "KS0341")]
    [InlineData("volgroup vg sda1", "KS0401")]
    public void Kept_data_is_never_put_at_risk(string file, string code) =>
        Plain.Refuses(file, new DiagnosticKind(code, Severity.Error, ""));

    [Fact]
    public void Onpart_formats_and_puts_the_type_right()
    {
        var plan = Plain.Plan("part swap --onpart=sda1 --size=5\nmount LABEL=sda-2 /data");
        Assert.Equal(
            ("swap", "xfs", 1000), plan.Named("sda1") is var swap ? (swap.FsType, swap.Replaces?.Type, swap.SizeInMiB()) : default);
        Assert.Equal($"sgdisk --set-alignment=1 --typecode=1:{PartitionTypes.Swap.Guid} /dev/sda", plan.Command("sgdisk"));
        Assert.False(plan.At("/data").Formatted);
    }
}
