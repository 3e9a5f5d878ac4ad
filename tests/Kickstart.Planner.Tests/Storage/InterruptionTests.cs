using Kickstart.Planner.Tests.Boot;
using static Kickstart.Planner.Tests.Planned;

namespace Kickstart.Planner.Tests;

/// <summary>What a plan does, and what its preview says, about a run that is cut short.</summary>
public sealed class InterruptionTests
{
    private const string Image = "\nliveimg --url=http://server/os.tar";

    private static readonly Dictionary<string, string> Tiny = Boot.SampleImages.Named("tiny");

    private static readonly Disk Used = Blank("sda", 10)
        .Holding(TableKind.Gpt, (1, 1, 100, "vfat"), (2, 101, 1000, "ext4"), (3, 2101, 1000, "xfs"), (4, 4101, 1000, "f2fs"));

    [Theory]
    [InlineData("part /home --onpart=sda2 --noformat", true)]
    [InlineData("clearpart --list=sda1\npart /home --onpart=sda2 --noformat --resize --size=1500", true)]
    [InlineData("clearpart --all\npart /", false)]
    [InlineData("part / --ondisk=sdb", false)]
    public void A_torn_GPT_that_is_kept_and_used_is_mended_first_under_the_same_id(string file, bool mended)
    {
        var plan = Machine(Used with { TableIsTorn = true }, Blank("sdb", 10)).Plan(file);

        Assert.Equal(mended, plan.Actions.Any(action => action.Id == "mend:sda"));
        Assert.Equal(mended, plan.Actions.Where(action => action.After.IsEmpty).ToList() is [{ Id: "mend:sda", Source: not null }]);
        Assert.Equal(Machine(Used, Blank("sdb", 10)).Plan(file).Id, plan.Id);
    }

    [Theory]
    [InlineData("sda2", true)]
    [InlineData("sda3", false)]
    [InlineData("sda4", true)]
    public void A_resize_that_a_power_cut_could_harm_says_so(string partition, bool says) => Assert.Equal(
        says, Machine(Used).Plan($"part /a --onpart={partition} --noformat --resize --size=1500").Says(StorageCodes.NotPowerSafe));

    [Fact]
    public void So_does_a_change_to_a_chain_of_logical_partitions_that_holds_kept_data()
    {
        var machine = Bios(Blank("sda", 10).Holding(TableKind.Dos, (1, 1, 100, "ext4"), (2, 101, 900, "extended"), (5, 102, 100, "ext4")));
        Assert.True(machine.Plan("clearpart --list=sda1\npart / --size=50").Says(StorageCodes.NotPowerSafe));
        Assert.False(machine.Plan("part / --onpart=sda1").Says(StorageCodes.NotPowerSafe));
        Assert.False(machine.Plan("clearpart --all\npart /").Says(StorageCodes.NotPowerSafe));
    }

    [Theory]
    [InlineData("clearpart --list=LABEL=sda-2\npart / --size=50", true)]
    [InlineData("part / --onpart=LABEL=sda-2 --label=sda-2", true)]
    [InlineData("clearpart --all --drives=LABEL=sda-2\npart /", true)]
    [InlineData("part /a --onpart=sda4 --noformat --resize --size=1500", true)]
    [InlineData("part / --onpart='LABEL=sda-2|sda2'", false)]
    [InlineData("part / --onpart=sda2\npart /home --onpart=LABEL=sda-3 --noformat", false)]
    public void A_file_that_a_second_run_would_not_finish_says_so(string file, bool says) =>
        Assert.Equal(says, Machine(Used).Plan(file).Says(StorageCodes.NotRepeatable));

    [Theory]
    [InlineData("--size=100", true)]
    [InlineData("--useexisting --reformat", false)]
    public void So_does_one_that_adds_a_volume_to_a_kept_group(string options, bool says)
    {
        var group = new Device("vg:vg", "vg", DeviceKind.VolGroup, ByteSize.MiB(996)) { Parents = ["sda1"] };
        var volume = new Device("lv:vg/old", "old", DeviceKind.LogVol, ByteSize.MiB(100)) { Parents = ["vg:vg"], Path = "/dev/vg/old" };
        var machine = Machine(Blank("sda", 10).Holding(TableKind.Gpt, (1, 1, 1000, "LVM2_member"))) with { Devices = [group, volume] };
        var plan = machine.Plan($"volgroup vg --useexisting\nlogvol / --vgname=vg --name={(says ? "new" : "old")} {options}");
        Assert.Equal(says, plan.Says(StorageCodes.NotRepeatable));
    }

    [Theory]
    [InlineData("clearpart --list=sdb1")]
    [InlineData("clearpart --linux --drives=sdb")]
    public void A_second_run_stays_on_the_disk_that_the_first_has_emptied(string clearing) =>
        Assert.Equal("sdb1", Machine(Used, Blank("sdb", 10)).Plan($"{clearing}\npart / --size=50").At("/").Name);

    [Fact]
    public void Old_partitions_that_udev_brought_back_are_forgotten_before_the_new_ones_are_announced() => Assert.Equal(
        ["udevadm settle", "partx --delete --nr 2:2 /dev/sda", "partx --update --nr 1:4 /dev/sda", "udevadm settle"],
        Machine(Used).Plan("clearpart --list=sda2\npart none --size=50").Commands()[^4..]);

    [Fact]
    public void Contents_are_grown_in_a_partition_that_has_its_size_already()
    {
        const string File = "part /a --onpart=sda2 --noformat --resize --size=1000\npart /b --onpart=sda3 --noformat --resize --size=1000";
        Assert.Equal(["xfs_growfs"], Tools(Machine(Used)));
        Assert.Equal(["e2fsck", "resize2fs", "xfs_growfs"], Tools(Machine(Used) with { Unfilled = ["sda2"] }));

        static IEnumerable<string> Tools(Inventory machine) =>
            machine.Plan(File).Actions.OfType<RunTool>().Select(run => run.Tool).Order(StringComparer.Ordinal);
    }

    [Theory]
    [InlineData("part / --onpart=sda1", true)]
    [InlineData("clearpart --list=sda1\npart / --size=100", true)]
    [InlineData("part / --size=100", false)]
    [InlineData("clearpart --all\npart /", false)]
    [InlineData("part / --onpart=sda1\nbootloader --nombr", false)]
    public void Old_boot_code_goes_before_the_image_comes_if_it_could_start_that(string file, bool erased)
    {
        var plan = Bios(Blank("sda", 10).Holding(TableKind.Dos, (1, 1, 100, "ext4"), (2, 101, 100, "ext4"))).Plan(file + Image);
        Assert.Equal(erased, plan.Actions.Single(action => action is UnpackPayload).After.Contains("disarm:sda"));
    }

    [Fact]
    public void The_images_own_menu_goes_before_GRUB_is_installed()
    {
        var actions = new BootCase(BootCase.Plain, Firmware.Bios).Second(Tiny.With("/boot/grub/grub.cfg")).Actions;
        Assert.Contains(
            actions.TakeWhile(action => action is not RunTool { Tool: "grub-install" }),
            action => action is RemoveFile { Path: "/boot/grub/grub.cfg" });
    }

    [Fact]
    public void On_a_kept_ESP_the_entries_of_systemd_boot_wait_for_the_last_script()
    {
        var document = Parse($"part /boot/efi --onpart=sda1 --noformat\npart / --onpart=sda2\nbootloader --sdboot{Image}");
        var (plan, facts) = (Planning.Plan(document, Machine(Used), seed: 1), new ListedImage(Tiny));
        static bool IsEntry(PlanAction action) => action is WriteFile file && file.Path.Contains("/entries/", StringComparison.Ordinal);

        Assert.DoesNotContain(SystemPlanner.Plan(new BootInputs(document, plan, facts, new PlanOptions(1))).Actions, IsEntry);
        Assert.Contains(SystemPlanner.Finish(new BootInputs(document, plan, facts, new PlanOptions(1))).Actions, IsEntry);
    }
}
