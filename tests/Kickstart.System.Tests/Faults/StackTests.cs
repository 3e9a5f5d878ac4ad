using System.Text.RegularExpressions;

namespace Kickstart.SystemTests.Faults;

/// <summary>Stops and power cuts over RAID, LUKS, LVM and ZFS. Each case starts from what the second run of the last has left.</summary>
[Trait("Tier", "Faults")]
public sealed class StackTests
{
    internal const string Encrypted = """
        clearpart --all
        part raid.1 --ondisk=vda --size=48
        part raid.2 --ondisk=vdb --size=48
        raid pv.1 --device=mirror --level=1 raid.1 raid.2 --encrypted --passphrase=sesame --pbkdf=pbkdf2 --pbkdf-iterations=1000
        volgroup system pv.1
        logvol / --vgname=system --name=root --size=16
        """;

    internal const string Zfs = "clearpart --all\npart zfs.1 --ondisk=vda --size=128\nzpool tank zfs.1\nzfs / tank/root";

    // Partitioning is stopped step by step on image files, where that costs a tenth.
    private const string LayerSteps = "^(start|create|encrypt|pv|format|open):";

    private const string OldGroup = """
        clearpart --all
        part pv.1 --ondisk=vda --size=48
        volgroup kept pv.1
        logvol / --vgname=kept --name=root --size=16
        logvol /home --vgname=kept --name=home --size=16
        """;

    private const string KeptGroup = """
        volgroup kept --useexisting
        logvol / --vgname=kept --name=root --useexisting --reformat
        logvol /home --vgname=kept --name=home --noformat
        """;

    [Fact]
    public async Task A_stack_may_be_stopped_at_each_layer_or_lose_power()
    {
        var (tally, random) = (new Tally(), new Random(Tally.Seed));
        await using var bench = await GuestBench.CreateAsync();
        await bench.StartAsync();
        (await bench.Shell.ApplyAsync(GuestBench.FileFor(OldGroup, "cp /etc/data /mnt/sysimage/home/precious"))).Expect();
        (string Name, string File, int Kills)[] stacks =
        [
            ("a kept group", GuestBench.FileFor(KeptGroup, "cmp /etc/data /mnt/sysimage/home/precious"), 1),
            ("LVM on LUKS on RAID", GuestBench.FileFor(Encrypted), 2),
            ("ZFS", GuestBench.FileFor(Zfs), 1),
        ];
        foreach (var (name, file, kills) in stacks)
        {
            await bench.Shell.WriteAsync("/run/case.ks", file);
            var watched = bench.Shell.RunAsync($"{GuestBench.Apply} --verbose >/dev/null 2>/dev/console");
            var timeline = await Timeline.WatchAsync(bench.Shell.Guest);
            (await watched).Expect();
            foreach (var step in timeline.Actions.Where(id => Regex.IsMatch(id, LayerSteps)))
            {
                await tally.TryAsync("A stop in building RAID, LUKS, LVM or ZFS", $"{name}, at '{step}'", async () =>
                {
                    await StopAsync(bench, step);
                    await RunAgainAsync(bench, file);
                });
            }

            for (var kill = 0; kill < kills; kill++)
            {
                var dying = bench.Shell.RunAsync($"{GuestBench.Apply} --verbose >/dev/null 2>/dev/console");
                var hit = await timeline.KillAsync(bench.Shell.Guest, LayerSteps, random);
                await Task.WhenAny(dying);
                await bench.StartAsync();
                await tally.TryAsync("A guest killed over RAID, LUKS, LVM or ZFS", $"{name}, at '{hit}'", () => RunAgainAsync(bench, file));
            }
        }

        tally.Conclude();
    }

    /// <summary>Sends SIGTERM as a step is announced. A tool that has started runs to its end.</summary>
    private static async Task StopAsync(GuestBench bench, string step)
    {
        var stopped = await bench.Shell.RunAsync($$"""
            [ -p /run/said ] || mkfifo /run/said; {{GuestBench.Apply}} --verbose >/dev/null 2>/run/said & run=$!
            while IFS= read -r line; do
                case $line in \[*{{ShellWords.Quote($" <{step}>")}}) kill -TERM $run;; esac; echo "$line"
            done </run/said
            wait $run
            """);
        Sabotage.Reported(stopped.Expect(3).Output, "KS0627");
        await bench.NothingIsHeldOrLostAsync();
    }

    private static async Task RunAgainAsync(GuestBench bench, string file)
    {
        (await bench.Shell.ApplyAsync(file)).Expect();
        await bench.NothingIsHeldOrLostAsync();
    }
}
