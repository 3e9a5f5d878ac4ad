namespace Kickstart.Executor.Tests.Running;

public sealed class ImageTests
{
    [Theory]
    [InlineData("part / --grow", "disk.img", "vda")]
    [InlineData("part / --grow", "a.img vda.img b.img", "vdb vda vdc")]
    [InlineData("part / --grow", "out/nvme0n1.raw sdb=x.img", "nvme0n1 sdb")]
    [InlineData("part / --ondisk=sda", "disk.img", "sda")]
    [InlineData("part / --ondisk=/dev/nvme0n1", "disk.img", "nvme0n1")]
    [InlineData("part / --onpart=nvme0n1p2", "disk.img", "nvme0n1")]
    [InlineData("part / --onpart=sdb3", "disk.img", "sdb")]
    [InlineData("part / --ondisk=sd*", "disk.img", "sda")]
    [InlineData("ignoredisk --only-use=sda|vda\npart / --ondisk=vda", "disk.img", "vda")]
    [InlineData("ignoredisk --drives=vda\npart /", "disk.img", "vdb")]
    [InlineData("part / --ondisk=sda\npart /srv --ondisk=sdb", "data.img sda.img", "sdb sda")]
    [InlineData("part / --ondisk=sda", "vda.img", "vda")]
    [InlineData("part / --ondisk=sda\npart /srv --ondisk=sdb", "disk.img", null)]
    [InlineData("part / --ondisk=sda\npart /srv --ondisk=sdb", "a.img b.img", null)]
    [InlineData("part / --ondisk=sda", "a.img b.img", null)]
    public void An_image_takes_a_name_only_when_there_is_no_doubt(string file, string arguments, string? names)
    {
        var (images, findings) =
            ImageNames.Choose([.. arguments.Split(' ').Select(ImageNames.Parse)], KickstartParser.Parse("a.ks", file).Document);
        var refused = findings.Any(finding => finding.Severity == Severity.Error);
        Assert.Equal(names, refused ? null : string.Join(' ', images.Select(image => image.Name)));
    }

    [Fact]
    public void An_equals_sign_in_a_file_name_is_not_a_disk_name() =>
        Assert.Equal(new DiskImage(null, "size=big.img"), ImageNames.Parse("size=big.img"));

    [Theory]
    [InlineData("loop1/loop1p1", true)]
    [InlineData("loop10/loop10p1", false)]
    [InlineData("dm-0", true)]
    [InlineData("md0", false)]
    [InlineData("dm-1", false)]
    public void A_stacked_device_is_the_images_only_if_all_under_it_is(string device, bool ours)
    {
        using var sysfs = new ScratchFolder();
        sysfs.Write("loop1/loop1p1/partition", "1");
        sysfs.Write("loop10/loop10p1/partition", "1");
        (string, string)[] stack = [("dm-0", "loop1/loop1p1"), ("md0", "loop1/loop1p1"), ("md0", "loop10/loop10p1"), ("dm-1", "md0")];
        foreach (var (above, below) in stack)
        {
            var slaves = Directory.CreateDirectory(sysfs.PathTo($"{above}/slaves")).FullName;
            File.CreateSymbolicLink($"{slaves}/{Path.GetFileName(below)}", $"../../{below}");
        }

        Assert.Equal(ours, ImageGuard.LiesOn(sysfs.PathTo(device), ["/dev/loop1"]));
    }
}
