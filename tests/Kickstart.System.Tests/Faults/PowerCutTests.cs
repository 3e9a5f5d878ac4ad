using System.Text.RegularExpressions;

namespace Kickstart.SystemTests.Faults;

/// <summary>Cuts the power of a guest that reinstalls and keeps /home. What is left is judged, and run again.</summary>
public sealed class PowerCutTests
{
    private const string AnyStep = ".";

    private static readonly (string Name, string Steps)[] Aims =
    [
        ("in partitioning", "^(erase|table|announce):"),
        ("in unpacking", "^payload$"),
        ("in the bootloader", ":grub"),
    ];

    [Theory, Trait("Tier", "Faults")]
    [InlineData("keep /home on dos", 13, 6)]
    [InlineData("keep /home on GPT", 13, 12)]
    public Task The_power_may_fail_at_any_moment(string layout, int kills, int replays) => CutAsync(layout, kills, replays, replays);

    [Fact]
    public Task The_power_may_fail_at_a_sample_of_moments() => CutAsync("keep /home on dos", kills: 1, between: 2, atEachEnd: 2);

    [Theory]
    [InlineData("shrink a kept ext4")]
    [InlineData("keep /home on GPT")]
    public async Task A_GPT_whose_first_copy_is_half_written_is_mended_by_the_second_run(string layout)
    {
        using var reinstall = await Reinstall.PrepareAsync(Layout.All[layout]);
        await reinstall.TearTableAsync();

        Assert.Contains("Mend the GPT of vda", (await reinstall.JudgeAsync()).Errors);
    }

    [Fact, Trait("Tier", "Faults")]
    public async Task The_power_may_fail_at_any_flush_of_a_run_that_grows_a_kept_xfs()
    {
        var tally = new Tally();
        using var reinstall = await Reinstall.PrepareAsync(Layout.All["grow a kept xfs"]);
        var (timeline, log) = await RecordAsync(reinstall);
        Assert.Contains(timeline.Actions, id => id.StartsWith("resize:", StringComparison.Ordinal));

        await ReplayAsync(tally, "A power cut in a run that grows an xfs", reinstall, log, Enumerable.Range(1, log.Flushes.Count - 1));
        tally.Conclude();
    }

    [Fact, Trait("Tier", "Faults")]
    public async Task The_power_may_fail_under_UEFI()
    {
        var (tally, random) = (new Tally(), new Random(Tally.Seed));
        using var reinstall = await Reinstall.PrepareAsync(Layout.KeepHomeOnUefi);
        var (timeline, _) = await RecordAsync(reinstall);

        // After the last of these the firmware has a GRUB to start, which must decline. A kill that misses its aim is made again.
        foreach (var aim in (string[])["^payload$", ":grub-install$", ":efibootmgr$|^post-"])
        {
            var hits = new List<string>();
            while (!Regex.IsMatch(hits.LastOrDefault() ?? "", aim))
            {
                Assert.True(hits.Count < 8, $"The kills keep missing: {string.Join("; ", hits)}");
                hits.Add(await KillAsync(reinstall, timeline, aim, random));
            }

            await tally.TryAsync("A guest killed under UEFI", $"at '{hits[^1]}'", reinstall.JudgeAsync);
        }

        // Here, unlike on image files, the kernel reads the table and udev watches the disk.
        await tally.TryAsync("A half-written GPT under UEFI", "vda", async () =>
        {
            await reinstall.RestoreAsync();
            await reinstall.TearTableAsync();
            Assert.Contains("Mend the GPT of vda", (await reinstall.JudgeAsync()).Errors);
        });
        tally.Conclude();
    }

    /// <summary>Lets a guest reinstall undisturbed.</summary>
    private static async Task<(Timeline Timeline, WriteLog Log)> RecordAsync(Reinstall reinstall)
    {
        var machine = reinstall.Machine;
        var (usual, logFile) = (machine.Adjust, machine.Folder.PathTo("writes"));
        machine.Adjust = guest => usual(guest) with
        {
            Disks = [],
            ExtraArguments = [.. WriteLog.Disk(guest.Disks[0].File, logFile), .. QemuDisks.For(guest with { Disks = guest.Disks[1..] })],
        };
        Timeline timeline;
        await using (var guest = await machine.StartInstallerAsync(reinstall.GuestFile, Timeline.Verbose))
        {
            timeline = await Timeline.WatchAsync(guest);
        }

        machine.Adjust = usual;
        return (timeline, new WriteLog(logFile));
    }

    private static async Task ReplayAsync(Tally tally, string kind, Reinstall reinstall, WriteLog log, IEnumerable<int> flushes)
    {
        foreach (var flush in flushes)
        {
            await tally.TryAsync(kind, $"flush {flush} of {log.Flushes.Count - 1}", async () =>
            {
                await reinstall.RestoreAsync();
                log.Replay(reinstall.PathOf("vda"), flush, new Random((Tally.Seed * 10_000) + flush));
                await reinstall.JudgeAsync();
            });
        }
    }

    private static async Task<string> KillAsync(Reinstall reinstall, Timeline timeline, string aim, Random random)
    {
        await reinstall.RestoreAsync();
        await using var guest = await reinstall.Machine.StartInstallerAsync(reinstall.GuestFile, Timeline.Verbose);
        return await timeline.KillAsync(guest, aim, random);
    }

    /// <param name="atEachEnd">The first flushes change the table, and the last let the system boot. Most between are GRUB's.</param>
    private static async Task CutAsync(string name, int kills, int between, int atEachEnd)
    {
        var (tally, layout) = (new Tally(), Layout.All[name]);
        using var reinstall = await Reinstall.PrepareAsync(layout);
        var (timeline, log) = await RecordAsync(reinstall);
        int[] flushes = [.. Enumerable.Range(1, log.Flushes.Count - 1)];
        new Random(Tally.Seed).Shuffle(flushes.AsSpan(atEachEnd..^atEachEnd));
        await ReplayAsync(tally, "A power cut that loses the drive's cache", reinstall, log,
            flushes[..(atEachEnd + between)].Concat(flushes[^atEachEnd..]));

        // A kill may come too late for the step that it was meant for, so it is aimed there until two have hit.
        var (random, hits) = (new Random(Tally.Seed + name.Length + layout.Root), new List<string>());
        IEnumerable<string> Wanted() =>
            Aims.Select(aim => aim.Steps).Where(steps => kills > 1 && hits.Count(hit => Regex.IsMatch(hit, steps)) < 2);
        while (hits.Count < kills || Wanted().Any())
        {
            Assert.True(hits.Count < kills * 2, $"The kills keep missing: {string.Join("; ", hits)}");
            var hit = await KillAsync(reinstall, timeline, Wanted().FirstOrDefault() ?? AnyStep, random);
            hits.Add(hit);
            var phase = Aims.FirstOrDefault(aim => Regex.IsMatch(hit, aim.Steps)).Name ?? "in another step";
            await tally.TryAsync($"A guest killed {phase}", $"{name}, at '{hit}'", reinstall.JudgeAsync);
        }

        tally.Conclude();
    }
}
