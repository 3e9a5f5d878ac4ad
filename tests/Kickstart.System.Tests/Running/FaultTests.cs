using System.Text;
using CliWrap.EventStream;

namespace Kickstart.SystemTests.Running;

/// <summary>Failing tools, signals and a full disk, on image files.</summary>
public sealed class FaultTests : IDisposable
{
    private const string Options = "--yes --run-scripts --disk-image vda.img";
    private const string Layout = "clearpart --all\npart / --size=100\npart /srv --size=300 --fstype=xfs\n";
    private const string OnError = "\n%onerror\necho onerror-ran\n%end\n%traceback\necho traceback-ran\n%end";

    private readonly Workstation station = new();

    public FaultTests() => station.Blank("vda.img");

    public void Dispose() => station.Dispose();

    [Theory]
    [InlineData("sgdisk", "echo 'no luck' >&2; exit 4", "KS0620")]
    [InlineData("mkfs.xfs", "echo 'no luck' >&2; exit 1", "case.ks:3:1: error KS0620")]
    [InlineData("mkfs.xfs", "echo 'no luck'; sleep 1000", "case.ks:3:1: error KS0621")]
    public async Task A_tool_that_fails_or_hangs_ends_the_run_with_its_line_command_and_output(string tool, string body, string start)
    {
        station.StandIn(tool, body);
        var deadline = body.Contains("sleep") ? "--tool-deadline 15 " : "";
        var failed = (await station.ApplyAsync(Layout + OnError, deadline + Options)).Expect(3).Errors;
        Assert.Matches($@"(?s){start}.*\$ {tool} .*/dev/loop.*> no luck.*onerror-ran.*traceback-ran.*Failed after", failed);
    }

    [Fact]
    public async Task A_tool_that_only_says_it_worked_is_found_out()
    {
        station.StandIn("mkfs.xfs", "exit 0");
        Assert.Matches("(?s)error KS05.*vda2", (await station.ApplyAsync(Layout)).Expect(3).Errors);
    }

    [Theory]
    [InlineData(Libc.SIGINT)]
    [InlineData(Libc.SIGTERM)]
    [InlineData(Libc.SIGKILL)]
    public async Task A_signal_leaves_no_process_and_no_loop_device(int signal)
    {
        var command = station.Apply(
            $"{Layout}{await station.LiveImgAsync()}\n%post\necho waiting\nwhile sleep 1; do echo still; done\n%end{OnError}", Options);
        var (process, exitCode, errors) = (0, 0, new StringBuilder());
        using var deadline = new CancellationTokenSource(Host.Deadline);
        await foreach (var happened in command.ListenAsync(deadline.Token))
        {
            process = (happened as StartedCommandEvent)?.ProcessId ?? process;
            exitCode = (happened as ExitedCommandEvent)?.ExitCode ?? exitCode;
            var line = (happened as StandardErrorCommandEvent)?.Text ?? "";
            errors.AppendLine(line);
            if (line.EndsWith("| waiting", StringComparison.Ordinal))
            {
                Assert.Equal(0, Libc.Kill(process, signal));
            }
        }

        await station.ReleasedAsync();
        Assert.Equal(signal == Libc.SIGKILL ? 137 : 3, exitCode);
        if (signal != Libc.SIGKILL)
        {
            Assert.Matches("(?s)case.ks:6:1: error KS0627: a signal stopped the run at 'Run %post.*onerror-ran", errors.ToString());
        }
    }

    [Fact]
    public async Task A_full_target_is_named_and_no_post_runs()
    {
        var image = await station.LiveImgAsync();
        await Host.CheckAsync("sh", "-c", """cd "$1" && yes | head -c 16M >os/big && tar -C os -czf os.tar .""", "sh", station.Folder.Path);
        const string Fill = "%pre-install\nfallocate -l 16M /mnt/sysimage/ballast\n%end";
        var failed = (await station.ApplyAsync($"part / --size=32\n{image}\n{Fill}\n%post\necho post-ran\n%end{OnError}", Options))
            .Expect(3).Errors;
        Assert.Matches("(?s)case.ks:2:.*(No space left|full).*onerror-ran", failed);
        Assert.DoesNotContain("post-ran", failed);
    }

    [Fact]
    public async Task An_image_file_that_its_own_disk_has_no_room_for_fails_the_run()
    {
        var image = await station.LiveImgAsync();
        station.Folder.Write("case.ks", $"part / --size=200\n{image}{OnError}\n");
        var failed = await Host.RunAsync("unshare", "--mount", "sh", "-ec", $"""
            cd "$1"; mkdir small; mount -t tmpfs -o size=4k test small; cd small; truncate -s 1G vda.img
            exec "$2" apply ../case.ks {Options}
            """, "sh", station.Folder.Path, Artifacts.Kickstart);

        // The first write goes to the page cache, and only its flush fails.
        Assert.Matches(
            "(?s)case.ks:1:1: error KS0624: 'Erase old signatures.*onerror-ran.*cannot write to .*vda.img.*Failed after",
            failed.Expect(3).Errors);
        await station.ReleasedAsync();
    }

    [Fact]
    public void The_guard_lets_a_step_name_the_images_loop_device_and_no_other()
    {
        using var ours = AttachedImage.Open("vda", station.Folder.PathTo("vda.img"));
        using var other = AttachedImage.Open("vdb", station.Blank("other.img"));
        var guard = new ImageGuard([ours.Device], []);
        var alias = File.CreateSymbolicLink(station.Folder.PathTo("alias"), other.Device).FullName;

        guard.Check(new RunTool("lvm", [$"--devices={ours.Device},{ours.Device}p1", "/dev/mapper/not-yet-made", "/dev/null"]));
        PlanAction[] foreign =
        [
            new RunTool("sgdisk", ["--zap-all", other.Device]),
            new RunTool("lvm", [$"--devices={ours.Device}p1,{other.Device}"]),
            new RunTool("mkfs.ext4", [$"{other.Device}p1"]),
            new Mount(alias, "/", "ext4", null),
            new Erase(other.Device, []),
        ];
        Assert.All(foreign, action => Assert.Equal("KS0611", Assert.Throws<RunException>(() => guard.Check(action)).Diagnostic.Code));
    }
}
