using Kickstart.Planner.Tests.Boot;
using static Kickstart.Planner.Tests.Planned;

namespace Kickstart.Planner.Tests;

/// <summary>A file uses a firmware RAID's volume, or gives it up by clearing its members.</summary>
public sealed class FirmwareRaidTests
{
    private const string Members = "clearpart --all --drives=nvme0n1,nvme1n1\n";

    private static readonly Inventory Vroc = Described(File.ReadAllText(Repository.PathTo("kickstarts", "machines", "vroc-server.json")));

    [Theory]
    [InlineData("--ondisk=md126")]
    [InlineData("--ondisk=Volume0")]
    [InlineData("--ondisk=/dev/md/Volume0_0")]
    [InlineData("--ondisk=@fast\ndisk fast --model='IMSM*'")]
    public void A_volume_is_opened_first_written_alone_and_left_clean(string place)
    {
        var plan = Vroc.Plan($"clearpart --all\npart /srv {place}");

        Assert.Equal(["md126"], plan.Written());
        Assert.Equal(["--readwrite", "/dev/md126"], ((RunTool)plan.Actions[0]).Arguments.ToArray());
        Assert.Equal(["--wait-clean", "/dev/md126"], ((RunTool)plan.Actions[^1]).Arguments.ToArray());
        Assert.DoesNotContain("Not touched", TextPreview.Render(plan));
    }

    [Theory]
    [InlineData("")]
    [InlineData("--drives=md*")]
    [InlineData("--drives=md/*")]
    public void Clearing_all_skips_a_volume_that_is_not_named(string drives) =>
        Assert.Empty(Vroc.Plan($"clearpart --all {drives}").Actions);

    [Fact]
    public void A_file_cannot_use_the_volume_and_clear_its_members() => Assert.Contains(
        Vroc.Try(Members + "part /srv --ondisk=md126").Diagnostics, found => found.Code == StorageCodes.VolumeAndMembers.Code);

    [Fact]
    public void Ignoring_the_volume_or_a_member_protects_the_other()
    {
        Assert.Empty(Vroc.Plan("ignoredisk --drives=md/Volume0\n" + Members).Lost());
        Vroc.Refuses("ignoredisk --drives=nvme1n1\npart /srv --ondisk=md126", StorageCodes.OutOfReach);
    }

    [Fact]
    public void Clearing_the_members_stops_each_volume_and_then_their_container()
    {
        var second = Vroc.Disks[2] with { Name = "md125", Links = [], Content = new Content("xfs") };

        var plan = (Vroc with { Disks = Vroc.Disks.Add(second) }).Plan(Members + "part /srv");

        var stops = plan.Actions.OfType<RunTool>().Where(step => step.Tool == "mdadm").ToList();
        Assert.Equal(["/dev/md126", "/dev/md125", $"/dev/disk/by-id/md-uuid-{second.Composite!.Container}"],
            stops.Select(stop => stop.Arguments[^1]).OrderBy(path => path != "/dev/md126"));
        Assert.Equal(2, stops[^1].After.Length);
        Assert.All(plan.Actions.OfType<Erase>().Take(2), erase => Assert.Contains(stops[^1].Id, erase.After));
        Assert.Superset(new HashSet<string> { "md125", "md126" }, plan.Lost().ToHashSet());
        Assert.StartsWith("In total, 1.74 TiB will", Losses.Total(plan));
    }

    [Fact]
    public void A_volume_that_goes_with_its_members_is_not_shown_as_untouched()
    {
        var plan = Vroc.Plan(Members + "part /srv");

        Assert.DoesNotContain("Not touched", TextPreview.Render(plan));
        Assert.Equal("the file clears its members", plan.DiskChoices.Single(choice => choice.Disk == "md126").Reason);
    }

    [Fact]
    public void Lsblk_shows_a_volume_that_can_be_kept() =>
        Assert.Equal("/data", Saved("firmware-raid.lsblk").Plan("mount md126p1 /data").Named("md126p1").MountPoint);

    [Fact]
    public void The_new_system_lists_the_volume_and_needs_mdmon()
    {
        var install = new BootCase("ignoredisk --only-use=md126\nreqpart\npart / --grow\n", machine: Vroc);
        var (volume, redhat) = (Vroc.Disks[2].Composite!, Boot.SampleImages.Named("redhat"));

        var steps = install.Render(redhat.With("/usr/sbin/mdmon"), "");

        Assert.Contains($"ARRAY /dev/md/Volume0 container={volume.Container} member=0 UUID={volume.Id}", steps);
        Assert.Contains($"rd.md.uuid={volume.Container} rd.md.uuid={volume.Id}", steps);
        Assert.Contains($"write /boot/grub2/device.map\n    | (hd0) /dev/disk/by-id/md-uuid-{volume.Id}", steps);
        Assert.Contains("needs mdadm to reach a root on firmware RAID", Assert.Single(install.Refusals(redhat)).Message);
    }
}
