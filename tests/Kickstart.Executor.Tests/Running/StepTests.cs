namespace Kickstart.Executor.Tests.Running;

public sealed class StepTests
{
    [Theory]
    [InlineData("defaults", 0, null)]
    [InlineData("ro,noexec,nodev,nofail,x-systemd.automount", 0, null)]
    [InlineData("noatime,compress=zstd:3,subvol=@home", 1024, "compress=zstd:3,subvol=@home")]
    [InlineData("context=\"system_u:object_r:tmp_t:s0:c1,c2\",discard", 0, "discard")]
    public void Mount_options_become_flags_and_data(string options, int flags, string? data)
    {
        var file = KickstartParser.Parse("a.ks", $"part / --grow --fstype=btrfs --fsoptions='{options}'");
        var plan = Planning.Plan(file.Document, new Inventory([new Disk("sda", ByteSize.GiB(9))]), seed: 1);

        Assert.Equal(((nuint)flags, data), MountFlags.Parse(plan.Actions.OfType<Mount>().Single().Options));
    }

    [Fact]
    public async Task A_device_that_never_comes_is_named_at_the_deadline()
    {
        using var folder = new ScratchFolder();
        var wait = new WaitForDevice(folder.PathTo("late"));
        var failed = await Assert.ThrowsAsync<RunException>(() => DeviceWait.RunAsync(wait, TimeSpan.Zero, default));
        Assert.EndsWith($"{wait.Path} has not appeared", failed.Message);

        var waiting = DeviceWait.RunAsync(wait, TimeSpan.FromMinutes(2), default);
        folder.Write("late", "");
        await waiting;
    }
}
