namespace Kickstart.Planner.Tests;

public sealed class PayloadPlannerTests
{
    [Fact]
    public void The_action_knows_the_mounts_and_prints_no_secret()
    {
        var action = Plan("--url=https://ada:MARKER@example.org/os?sig=MARKER --proxy=http://ada:MARKER@proxy:3128",
            Mounted("/", "ext4"), Mounted("/boot/efi", "vfat"), Mounted("/home", "xfs") with { Formatted = false }).Action!;

        Assert.Equal(("/boot/efi /home", "/home", "/boot/efi", ByteSize.GiB(3)),
            (string.Join(' ', action.Mounts), action.KeptMounts.Single(), action.FatMounts.Single(), action.Room));
        Assert.DoesNotContain("MARKER", action.ToString());
    }

    [Fact]
    public void A_file_system_that_may_compress_sets_no_limit() =>
        Assert.Null(Plan("--url=file:///os.tar", Mounted("/", "btrfs")).Action!.Room);

    [Theory]
    [InlineData("http://example.org/os.tar.xz?v=1.zip", "tar xz")]
    [InlineData("file:///os.CPIO.gz", "bsdtar tar")]
    [InlineData("file:///cloud.qcow2", "mount qemu-img tar")]
    [InlineData("dir:///srv/os.zip", "tar")]
    public void The_name_hints_at_the_tools(string url, string tools) =>
        Assert.Equal(tools, string.Join(' ', Plan($"--url={url}").Requires.Tools));

    [Theory]
    [InlineData("--url=docker://debian:13", "KS0701")]
    [InlineData("--url=https://example.org/os.tar --noverifyssl", "KS0714")]
    public void A_doubtful_source_is_reported(string options, string code) =>
        Assert.Equal(code, Assert.Single(Plan(options).Diagnostics).Code);

    private static Device Mounted(string path, string type) =>
        new(path, path, DeviceKind.Partition, ByteSize.GiB(1)) { MountPoint = path, FsType = type, Formatted = true };

    private static PayloadPlan Plan(string options, params Device[] devices) =>
        PayloadPlanner.Plan(KickstartParser.Parse("test.ks", $"liveimg {options}", new ParseOptions()).Document, [.. devices]);
}
