using System.Text.Json.Nodes;

namespace Kickstart.Executor.Tests.Running;

public sealed class ToolStepTests : IDisposable
{
    private const string BusyTwice =
        """echo >>"$0.runs"; [ "$(wc -l <"$0.runs")" -gt 2 ] || { echo 'Device or resource busy' >&2; exit 1; }""";

    private readonly Bench bench = new();

    public void Dispose() => bench.Dispose();

    [Fact]
    public async Task A_failure_gives_the_line_the_command_and_its_output()
    {
        var step = bench.Tool("echo starting; echo 'bad sector' >&2; exit 4", "-L", "my disk");
        var failure = await FailureAsync(step);
        Assert.Equal(("KS0620", Bench.Line7), (failure.Code, failure.Span));
        Assert.Equal(
            $"""
            'Format sda1' failed: sh exited with 4
              $ sh {step.Arguments[0]} -L 'my disk'
              > starting
              > bad sector
            """,
            failure.Message);
    }

    [Fact]
    public async Task Udev_is_waited_for_by_one_step_at_a_time()
    {
        var udevadm = bench.Folder.PathTo("udevadm");
        File.CreateSymbolicLink(udevadm, "/bin/bash");
        var step = bench.Tool("""mkdir "$0.socket" && sleep 0.2 && rmdir "$0.socket" && echo >>"$0.runs" """) with { Tool = udevadm };

        await Task.WhenAll(RunAsync(step), bench.Run.Tools.RunAsync(udevadm, step.Arguments, default), RunAsync(step));

        Assert.Equal(3, bench.Runs);
    }

    [Theory]
    [InlineData("2.03.16(2)", "lvresize --yes vg/swap")]
    [InlineData("2.03.17(2)", "lvresize --yes --fs ignore vg/swap")]
    [InlineData("2.03.31(2)-RHEL9", "lvresize --yes --fs ignore vg/swap")]
    public async Task An_LVM_that_would_look_inside_a_volume_is_told_not_to(string version, string command)
    {
        var lvm = bench.Folder.Write("lvm", $"#!/bin/sh\necho '  LVM version:     {version} (2024-01-01)'; echo \"$*\" >\"$0.last\"\n");
        File.SetUnixFileMode(lvm, UnixFileMode.UserRead | UnixFileMode.UserExecute);

        await RunAsync(new RunTool(lvm, ["lvresize", "--yes", "vg/swap"]) { Since = new("2.03.17", ["--fs", "ignore"]) });

        Assert.Equal([command], File.ReadAllLines($"{lvm}.last"));
    }

    [Theory]
    [InlineData("6.1.0", "", false)]
    [InlineData("6.18.0", "", true)]
    [InlineData("6.18.0", "--mkfsoptions='-n parent=1'", false)]
    [InlineData("6.18.0", "--mkfsoptions=-nftype=1,parent", false)]
    public async Task A_new_mkfs_xfs_leaves_off_what_older_systems_cannot_read(string version, string options, bool leavesOff)
    {
        var mkfs = bench.Folder.Write("mkfs.xfs", $"#!/bin/sh\necho 'mkfs.xfs version {version}'; echo \"$*\" >\"$0.last\"\n");
        File.SetUnixFileMode(mkfs, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        var file = KickstartParser.Parse("a.ks", $"part / --grow --fstype=xfs {options}").Document;
        var plan = Planning.Plan(file, new Inventory([new Disk("sdzz", ByteSize.GiB(1))]), seed: 1);

        await RunAsync(plan.Actions.OfType<RunTool>().Single(step => step.Tool == "mkfs.xfs") with { Tool = mkfs });

        var command = File.ReadAllText($"{mkfs}.last");
        Assert.Equal(leavesOff, command.EndsWith(" -i exchange=0 -n parent=0 /dev/sdzz1\n", StringComparison.Ordinal));
        Assert.All((PreviewFormat[])[PreviewFormat.Json, PreviewFormat.Script],
            format => Assert.Equal(options == "", plan.Render(format).Contains("exchange=0", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_step_is_killed_at_its_own_deadline_unless_it_may_not_be()
    {
        var step = bench.Tool("sleep 1000") with { Deadline = TimeSpan.Zero };
        Assert.Equal("KS0621", (await FailureAsync(step)).Code);

        await RunAsync(bench.Tool("""echo >>"$0.runs" """) with { Deadline = TimeSpan.Zero, Killable = false });
        Assert.Equal(1, bench.Runs);
    }

    [Fact]
    public async Task A_repeatable_step_is_tried_again_while_its_device_is_busy()
    {
        await RunAsync(bench.Tool(BusyTwice) with { Repeatable = true });
        Assert.Equal(3, bench.Runs);
    }

    [Theory]
    [InlineData(BusyTwice, false)]
    [InlineData("""echo >>"$0.runs"; echo 'Input/output error' >&2; exit 1""", true)]
    public async Task No_other_step_and_no_other_fault_is_tried_again(string tool, bool repeatable)
    {
        await FailureAsync(bench.Tool(tool) with { Repeatable = repeatable });
        Assert.Equal(1, bench.Runs);
    }

    [Fact]
    public async Task A_tool_that_hangs_is_killed_at_its_deadline()
    {
        using var hurried = new Bench(request => request with { ToolDeadline = TimeSpan.FromMilliseconds(200) });
        var failed = await Assert.ThrowsAsync<RunException>(() => new ToolStep(hurried.Run).RunAsync(hurried.Tool("sleep 1000"), default));
        Assert.Equal("KS0621", failed.Diagnostic.Code);
        Assert.StartsWith("'Format sda1' failed: sh did not end within 0.2 s", failed.Message);
    }

    [Fact]
    public async Task A_tool_that_is_missing_or_killed_is_named()
    {
        Assert.Contains("no-such-tool: not found", (await FailureAsync(new RunTool("no-such-tool", []))).Message);
        Assert.Contains("cannot be started: Permission denied",
            (await FailureAsync(new RunTool(bench.Folder.Write("data", "x"), []))).Message);
        Assert.Contains("as happens when memory runs out", (await FailureAsync(bench.Tool("kill -9 $$"))).Message);
    }

    [Fact]
    public async Task A_signal_lets_a_storage_tool_finish()
    {
        using var stop = new CancellationTokenSource();
        var tool = bench.Tool("""until [ -e "$0.go" ]; do sleep 0.1; done; echo >>"$0.runs" """);
        var running = new ToolStep(bench.Run).RunAsync(tool, stop.Token);
        await stop.CancelAsync();
        bench.Folder.Write("tool.go", "");
        await running.ContinueWith(_ => { }, TaskScheduler.Default);
        Assert.Equal(1, bench.Runs);
    }

    [Fact]
    public async Task An_optional_step_fails_with_a_warning()
    {
        await RunAsync(bench.Tool("exit 1") with { Optional = true });
        Assert.Equal((Severity.Warning, "KS0622"), bench.Run.Reporter.Diagnostics.Select(found => (found.Severity, found.Code)).Single());
    }

    [Fact]
    public async Task The_log_has_each_command_with_its_output_and_duration()
    {
        await RunAsync(bench.Tool("echo 'one \"two\"'; exit 1", "a b") with { SuccessCodes = [0, 1] });
        var entry = JsonNode.Parse(bench.Log)!;
        Assert.Equal(("sh", 1, "one \"two\"\n"), ((string?)entry["Tool"], (int?)entry["ExitCode"], (string?)entry["Output"]));
        Assert.EndsWith(" 'a b'", (string?)entry["Arguments"]);
        Assert.NotNull((long?)entry["Milliseconds"]);
    }

    [Fact]
    public async Task A_tool_that_prints_its_key_does_not_carry_it_out()
    {
        var key = new ToolInput.KeyFile(bench.Folder.Write("key", "marker-7f3a\n"));
        var failure = await FailureAsync(bench.Tool("""echo "bad key $(cat)"; exit 2""") with { Input = key });
        Assert.Contains("bad key <secret>", failure.Message);
        Assert.Contains("bad key <secret>", bench.Log);
    }

    private Task RunAsync(RunTool step) => new ToolStep(bench.Run).RunAsync(step, default);

    private async Task<Diagnostic> FailureAsync(RunTool step) => (await Assert.ThrowsAsync<RunException>(() => RunAsync(step))).Diagnostic;
}
