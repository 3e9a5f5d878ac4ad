namespace Kickstart.SystemTests;

public sealed class BootFailureSpecs
{
    [Fact]
    public async Task A_changed_file_is_refused_with_a_report_and_a_shell_where_a_second_init_will_not_start()
    {
        using var server = new BootServer();
        server.Files["/web.ks"] = "%pre\necho SCRIPT-$((6*7))\n%end\n";
        using var machine = new TestMachine();
        machine.AddDisk(ByteSize.MiB(8));

        await using var guest = await machine.StartInitAsync(
            $"ksfile={server.Url("/web.ks")} ks.sha256={new string('0', 64)} rd.break=pre-udev rd.shell");
        await guest.SeeAsync("kickstart:/# ");
        await guest.Console.TypeAsync("echo udevd=$(pidof systemd-udevd).; exit\n");
        await guest.SeeAsync("kickstart:/# ");

        // As a container's PID 1, and as anybody's child, the same binary in the same image is only the command line.
        await guest.Console.TypeAsync($"""
            R=/run/kickstart/report.txt; grep '^== ' $R | xargs; echo found=$(grep -c '"vda"' $R) leaks=$(grep -c TOKEN $R).; {""}busybox unshare -pf /init --version; /init --init-worker 2>/dev/null; echo usage=$?; sleep 1; busybox reboot

            """);

        (await guest.EndAsync()).Shows("udevd=.", "error KS1005", "== Inventory ==", "== dmesg ==", "found=1 leaks=0.", "0.1.0",
            "usage=2", "Restarting system")
            .Lacks("SCRIPT-42", BootServer.Token);
    }

    [Fact]
    public async Task A_worker_that_dies_ends_in_a_report_and_a_wait_and_not_in_a_panic()
    {
        using var machine = new TestMachine();

        var outcome = await machine.InstallAsync("""
            %pre
            for process in /proc/[0-9]*; do grep -qa -e '--init-worke[r]' $process/cmdline && kill -9 ${process#/proc/}; done
            %end
            """);

        Assert.Equal(("wait", "KS1011"), ((string?)outcome.Result?["next"], (string?)outcome.Result?["diagnostics"]![0]!["code"]));
        outcome.Console.Shows("status 137", "a report is saved", "kickstart: stopped").Lacks("panic");
    }

    [Theory]
    [Trait("Tier", "All")]
    [InlineData("ksfile=web.ks ks.dryrn", "KS1001", "ks.dryrun")]
    [InlineData("ksfile=web.ks ks.expect=0123", "KS06", "0123")]
    [InlineData("root=LABEL=absent rd.timeout=5", "KS1008", "/dev/vda")]
    public async Task A_boot_that_cannot_go_on_says_why_and_writes_nothing(string arguments, string code, string text)
    {
        using var machine = new TestMachine();
        var disk = machine.AddDisk(ByteSize.MiB(64));
        var before = await Host.Sha256Async(disk);
        machine.Embed("/etc/ks.conf.d/web.ks", "part /data --grow");

        (await machine.RunInitAsync($"{arguments} rd.emergency=poweroff")).Shows($"error {code}", text, "Power down");
        Assert.Equal(before, await Host.Sha256Async(disk));
    }
}
