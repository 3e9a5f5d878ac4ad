namespace Kickstart.SystemTests.Running;

/// <summary>The exit code tells what became of the disks, whatever else goes wrong around the run.</summary>
public sealed class OutcomeTests : IDisposable
{
    private const string OnBios = "--yes --run-scripts --firmware bios --disk-image vda.img";

    private readonly Workstation station = new();

    public void Dispose() => station.Dispose();

    [Fact]
    public async Task A_post_that_does_not_provide_what_it_says_fails_and_runs_onerror()
    {
        station.Blank("vda.img");

        var run = await station.ApplyAsync($"""
            part / --grow
            {await ReadmeAsync()}
            %post --nochroot --provides=kernel,init,bootloader
            %end
            %onerror
            echo in onerror
            %end
            """, OnBios);

        run.Expect(3).Errors.Shows("no kernel", "no init", "no GRUB or extlinux", "| in onerror", "Failed after");
    }

    [Fact]
    public async Task A_system_that_post_supplies_gets_its_loader_and_boots()
    {
        using var machine = new TestMachine().WithDisks(1, ByteSize.GiB(1));
        await ReadmeAsync();

        var run = await machine.ApplyToImageAsync($"""
            part / --grow
            bootloader --timeout=0 --append='{BootCases.GuestArguments}'
            %post --nochroot --erroronfail --provides=kernel,init,bootloader
            tar --extract --file {Artifacts.TinyOs} --directory /mnt/sysimage --exclude=./dev --exclude=./proc --exclude=./sys
            %end
            """, station.Folder.PathTo("readme.tar"));

        run.Expect();
        Assert.Contains("/ is ext4 on /dev/vda1", await machine.BootAsync());
    }

    [Theory]
    [InlineData(">&-")]
    [InlineData("2>&-")]
    [InlineData("<&- >&- 2>&-")]
    [InlineData(">/dev/full 2>&1")]
    [InlineData("2>&1 | true")]
    public async Task A_run_outlives_its_output_and_a_preview_fails_cleanly(string redirection)
    {
        var image = station.Blank("vda.img");
        var file = station.Folder.Write("case.ks", "part / --size=200 --label=whole\nreboot\n");
        Task<Outcome> RunAsync(params string[] arguments) =>
            Host.RunAsync("bash", ["-c", $"set -o pipefail; \"$@\" {redirection}", "bash", Artifacts.Kickstart, .. arguments]);

        (await RunAsync("apply", file, "--yes", "--disk-image", image)).Expect();
        await station.ReleasedAsync();

        Assert.Equal("whole", await station.BlkidAsync(Workstation.MiB, "LABEL"));
        (await RunAsync("plan", file, "--disk", "vda=1GiB")).Expect(redirection.StartsWith('2') ? 0 : 1);
    }

    [Fact]
    public async Task A_modprobe_that_hangs_is_given_up_on_before_any_write()
    {
        station.Blank("vda.img");
        station.StandIn("modprobe", "exec sleep 100000");

        var run = await station.ApplyAsync(
            "part / --grow --encrypted --passphrase=x --cipher=cast6-lrw-plain64", "--yes --tool-deadline 5 --disk-image vda.img");

        run.Expect(1).Errors.Shows("KS0621", "modprobe did not end");
        Assert.True(await station.IsUntouchedAsync());
    }

    // Partitions get other device numbers in each run, and the kernel remembers a btrfs by those.
    [Fact]
    public async Task The_same_seed_makes_a_btrfs_again_on_other_device_numbers()
    {
        string[] disks = ["vda", "vdb", "vdc"];
        foreach (var spacers in (int[])[6, 3, 0])
        {
            Array.ForEach(disks, disk => station.Blank($"{disk}.img"));
            var lines = disks.SelectMany(disk =>
                Enumerable.Repeat($"part none --size=8 --ondisk={disk}", spacers).Append($"part btrfs.{disk} --grow --ondisk={disk}"));

            (await station.ApplyAsync($"clearpart --all\n{string.Join('\n', lines)}\nbtrfs /data --data=1 --metadata=1 --label=d btrfs.*",
                "--yes --seed 1 --disk-image vda.img vdb.img vdc.img")).Expect();
        }
    }

    private async Task<string> ReadmeAsync()
    {
        station.Folder.Write("readme", "hello\n");
        await Host.CheckAsync("tar", "-cf", station.Folder.PathTo("readme.tar"), "-C", station.Folder.Path, "readme");
        return $"liveimg --url=file://{station.Folder.PathTo("readme.tar")}";
    }
}
