using System.Text.Json.Nodes;

namespace Kickstart.SystemTests;

public sealed class TryTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    private string Kept => folder.PathTo("kept");

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_file_runs_unchanged_on_the_described_machine_and_its_system_boots()
    {
        using var server = new FileServer();
        var url = server.Serve(Artifacts.TinyOs).Replace(GuestNic.HostAddress, "127.0.0.1");
        folder.Write("parts/disks.inc", "part / --size=400 --ondisk=sdb --label={{ label }}\npart swap --recommended --ondisk=nvme1n1\n");
        var file = folder.Write("web.ks",
            $"%include parts/disks.inc\nliveimg --url={url} --checksum={await Host.Sha256Async(Artifacts.TinyOs)}\nreboot\n");
        string[] disks = ["--disk", "sdb=1GiB", "--disk", "nvme1n1=40GiB", "--disk", "vdb=64MiB"];
        string[] options = ["--memory", "48GiB", "--firmware", "bios", "--seed", "7", "--var", "label=a b"];
        async Task<JsonNode> PreviewAsync(params string[] machine) =>
            JsonNode.Parse(await Host.CheckAsync(Artifacts.Kickstart, ["plan", file, "--format", "json", .. machine, .. options]))!;

        var run = (await TryAsync([file, "--keep", Kept, "--boot", .. disks, .. options])).Expect();

        var carriedOut = Plan();
        Assert.Equal(Layout(await PreviewAsync(disks)), Layout(carriedOut));

        // The id covers the serial numbers and WWNs that QEMU makes up.
        var inGuest = new Inventory([.. carriedOut["devices"]!.AsArray().Where(device => (string?)device!["kind"] == "disk").Select(disk =>
            new Disk((string)disk!["name"]!, new((long)disk["size"]!)) { Serial = (string?)disk["serial"], Wwn = (string?)disk["wwn"] })]);
        var identified = await PreviewAsync("--inventory", folder.Write("guest.json", InventoryJson.Write(inGuest)));
        Assert.Equal((string?)identified["id"], (string?)carriedOut["id"]);
        Assert.DoesNotContain("KS0913", run.Errors);
        Assert.Contains("tiny-os: done", run.Output);
        Assert.Equal(run.Output, File.ReadAllText($"{Kept}/console.log"));
        Assert.Equal("a b\n", await Host.CheckAsync("blkid", "--probe", "--offset", "1048576", "-s", "LABEL", "-o", "value",
            $"{Kept}/sdb.img"));
    }

    [Fact, Trait("Tier", "All")]
    public async Task A_local_payload_and_key_serve_a_system_that_starts_by_kexec_and_then_from_its_disk()
    {
        var key = folder.Write("disk key", "open sesame\n");
        var file = folder.Write("web.ks", $"""
            reqpart --add-boot
            part / --size=400 --encrypted --passfile='{key}' --pbkdf=pbkdf2 --pbkdf-iterations=1000
            liveimg --url=file://{Artifacts.TinyOs}
            reboot --kexec
            """);

        var run = (await TryAsync(file, "--disk", "vda=3GiB", "--memory", "512MiB", "--boot")).Expect();

        Assert.Equal(2, run.Output.Split("tiny-os: done").Length - 1);
        Assert.DoesNotContain("sesame", run.Output + run.Errors);
    }

    [Fact, Trait("Tier", "All")]
    public async Task A_folder_is_installed_in_256_MiB_and_a_system_with_no_bootloader_is_a_failure()
    {
        await Host.CheckAsync("chown", "1234:5678", folder.Write("os/etc/owned", "text"));
        var file = folder.Write("web.ks",
            $"part / --size=64\nbootloader --location=none\nliveimg --url=dir://{folder.PathTo("os")}\npoweroff\n");

        var run = (await Host.KickstartAsync("try", file, "--root", Artifacts.GuestRoot, "--disk", "vda=128MiB", "--memory", "256MiB",
            "--firmware", "bios",
            "--keep", Kept, "--boot")).Expect(3);

        Assert.Contains("KS0912: the installed system cannot start from its own disks: none has boot code", run.Errors);
        Assert.Matches(@"User: +1234 +Group: +5678",
            await Host.CheckAsync("debugfs", "-R", "stat /etc/owned", $"{Kept}/vda.img?offset=1048576"));
    }

    [Fact]
    public async Task A_refusal_in_the_guest_is_ours_and_leaves_a_kept_disk_as_it_was()
    {
        Directory.CreateDirectory(Kept);
        await Host.CheckAsync("mkfs.ext4", "-q", $"{Kept}/vda.img", "64M");
        var before = await Host.Sha256Async($"{Kept}/vda.img");

        (await TryAsync(folder.Write("web.ks", "part /data --size=32\n"), "--disk", "vda=64MiB", "--firmware", "bios", "--keep", Kept))
            .Expect(1);

        Assert.Equal("error", (string?)Plan()["diagnostics"]!.AsArray().Single()!["severity"]);
        Assert.Equal(before, await Host.Sha256Async($"{Kept}/vda.img"));
    }

    [Theory, Trait("Tier", "All")]
    [InlineData("%post --nochroot --erroronfail\nexit 9\n%end", 3, "exited with 9")]
    [InlineData("%post --nochroot\necho c >/proc/sysrq-trigger\n%end", 3, "KS0911: the guest did not finish: its kernel said")]
    [InlineData("halt", 0, "")]
    [InlineData("part /secret --size=32 --encrypted", 1, "no terminal to type it at")]
    public async Task However_the_guest_ends_so_does_the_rehearsal(string ending, int exitCode, string said)
    {
        var run = await TryAsync(folder.Write("web.ks", $"part /data --size=32\n{ending}\n"), "--disk", "vda=128MiB", "--firmware", "bios");
        Assert.Contains(said, run.Expect(exitCode).Output + run.Errors);
    }

    [Theory]
    [InlineData("TERM")]
    [InlineData("KILL")]
    public async Task A_guest_that_a_signal_ends_is_not_taken_for_one_that_powered_off(string signal)
    {
        await using var guest = await RunningGuest.StartAsync(new Guest(new DiskBoot()) { Nics = [] });
        await guest.SeeAsync("SeaBIOS");

        await Host.CheckAsync("bash", "-c", "kill -s $0 $1", signal, $"{guest.ProcessId}");
        await guest.WaitForExitAsync();

        Assert.True(await guest.WasSignalledAsync());
    }

    [Fact]
    public async Task A_guest_that_takes_too_long_is_ended()
    {
        var run = await TryAsync(folder.Write("web.ks", "%pre\nsleep 99999\n%end\n"), "--disk", "vda=64MiB", "--timeout", "1s");
        Assert.Contains("still running after 1 s", run.Expect(1).Errors);
    }

    private static Task<Outcome> TryAsync(params string[] arguments) =>
        Host.KickstartAsync(["try", "--image", Artifacts.Initramfs, "--kernel-root", Artifacts.GuestRoot, .. arguments]);

    private static string[] Layout(JsonNode plan) =>
        [.. plan["devices"]!.AsArray().Select(device => $"{device!["name"]} {device["start"]} {device["size"]} {device["uuid"]}")];

    private JsonNode Plan() => JsonNode.Parse(File.ReadAllText($"{Kept}/plan.json"))!;
}
