using CliWrap;
using CliWrap.Buffered;

namespace Kickstart.SystemTests;

public sealed class OldToolTests
{
    [Fact]
    public async Task Each_real_program_tells_its_version_when_asked_as_we_ask()
    {
        var tools = new ToolTrees([SourceTree.At(Artifacts.GuestRoot, "the guest's root")]);
        foreach (var rule in ToolVersions.Table)
        {
            var ended = await tools.Command(rule.Tool, rule.Question).WithValidation(CommandResultValidation.None).ExecuteBufferedAsync();
            var answer = ended.StandardOutput + ended.StandardError;

            Assert.True(ToolVersions.VersionIn(answer, rule) is not null && !answer.Contains("/dev/mapper/control"), answer);
        }
    }

    [Fact]
    public async Task An_old_program_refuses_the_run_at_its_line_before_any_write()
    {
        using var folder = new ScratchFolder();
        var image = GuestDisk.Blank(folder.PathTo("disk.img"), ByteSize.MiB(320)).File;
        File.SetUnixFileMode(folder.Write("bin/mkfs.xfs", "#!/bin/sh\necho mkfs.xfs version 5.13.0\n"), ImageEntry.Runnable);

        var refused = await Host.RunAsync("env", $"PATH={folder.PathTo("bin")}:/usr/bin:/usr/sbin", Artifacts.Kickstart,
            "apply", folder.Write("a.ks", "part none --fstype=xfs --size=300"), "--yes", "--disk-image", image);

        refused.Expect(1).Errors.Shows("a.ks:1", "KS0650", "mkfs.xfs 5.19 or later", "this one is 5.13.0", "install a newer xfsprogs");
        await Host.CheckAsync("cmp", "--bytes=320MiB", image, "/dev/zero");
    }
}
