using System.Text;

namespace Kickstart.SystemTests.Faults;

/// <summary>Stops a run on image files between two of its steps, and runs it again.</summary>
public sealed class StopTests
{
    [Theory, Trait("Tier", "Faults")]
    [InlineData(false)]
    [InlineData(true)]
    public Task A_run_may_be_stopped_after_every_step(bool withGrub) =>
        StopAsync(Layout.All.Keys.Where(name => Layout.All[name].Boots == withGrub), steps => steps);

    [Fact]
    public Task A_run_may_be_stopped_after_a_sample_of_its_steps() => StopAsync(
        ["GPT over dos", "keep /home on GPT", "grow a kept ext4"], steps => new Random(Tally.Seed).GetItems(steps, 3));

    [Fact]
    public async Task A_look_at_a_file_system_is_unmounted_though_it_is_busy()
    {
        using var folder = new ScratchFolder();
        await Host.CheckAsync("mkfs.ext4", "-q", "-d", Path.GetDirectoryName(folder.Write("tree/file", ""))!, folder.PathTo("image"), "8M");
        var loop = (await Host.CheckAsync("losetup", "--find", "--show", folder.PathTo("image"))).Trim();
        try
        {
            var look = ReadOnlyMount.Untouched("ext4", [loop]);
            using var held = File.OpenRead(Path.Join(look.Folder, "file"));

            look.Dispose();

            Assert.DoesNotContain(look.Folder, await File.ReadAllTextAsync("/proc/mounts"));
        }
        finally
        {
            await Host.CheckAsync("losetup", "--detach", loop);
        }
    }

    private static async Task StopAsync(IEnumerable<string> layouts, Func<int[], int[]> choose)
    {
        var tally = new Tally();

        // They mostly wait.
        await Parallel.ForEachAsync(layouts, new ParallelOptions { MaxDegreeOfParallelism = 4 }, async (name, _) =>
        {
            using var reinstall = await Reinstall.PrepareAsync(Layout.All[name]);
            var (_, steps) = await RunAsync(reinstall, stopAfter: null);
            foreach (var step in choose([.. Enumerable.Range(1, steps.Count - 1)]))
            {
                await tally.TryAsync("A stop after a step", $"{name}, step {step} '{steps[step - 1]}'", async () =>
                {
                    var (result, _) = await RunAsync(reinstall, step);

                    // Once the unmounting has begun, the run goes on to its end.
                    Assert.True(
                        result.ExitCode == ExitCode.Done
                            ? steps.IndexOf("finish") < step
                            : result.Diagnostics.Any(found => found is { Code: "KS0627", Span: not null }),
                        string.Join('\n', result.Diagnostics.Select(found => found.Render())));
                    await reinstall.JudgeAsync();
                });
            }
        });
        tally.Conclude();
    }

    /// <summary>Runs in this process, where a signal can be given at an exact moment: as the step after that one is announced.</summary>
    private static async Task<(RunResult Result, List<string> Steps)> RunAsync(Reinstall reinstall, int? stopAfter)
    {
        await reinstall.RestoreAsync();
        using var stop = new CancellationTokenSource();
        var steps = new List<string>();
        var request = new RunRequest("case.ks", Encoding.UTF8.GetBytes(reinstall.File), RunMode.DiskImage)
        {
            Images = [.. reinstall.Disks.Select(disk => new DiskImage(disk, reinstall.PathOf(disk)))],
            Firmware = Firmware.Bios,
            RunScripts = true,
            Output = TextWriter.Null,
            Errors = TextWriter.Null,
            Observer = happened =>
            {
                if (happened is RunEvent.Progress progress)
                {
                    steps.Add(progress.Action);
                    _ = steps.Count == stopAfter + 1 ? stop.CancelAsync() : null;
                }
            },
        };
        var result = await RunPipeline.RunAsync(request, stop.Token);
        await reinstall.Station.ReleasedAsync();
        Assert.True(stopAfter is not null || result.ExitCode == ExitCode.Done, string.Join('\n', result.Diagnostics));
        return (result, steps);
    }
}
