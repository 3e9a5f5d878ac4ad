using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Kickstart.SystemTests.Running;

namespace Kickstart.SystemTests.Os;

/// <summary>The OS is an input of the plan.</summary>
public sealed class OnePlanTests : IDisposable
{
    private const string Options = "--yes --run-scripts --firmware bios --disk-image vda.img";

    private readonly Workstation station = new();

    public void Dispose() => station.Dispose();

    [Fact]
    public async Task A_run_takes_the_steps_that_a_preview_with_the_OS_shows_and_fetches_it_once()
    {
        station.Blank("vda.img");
        using var server = new ScriptedServer(_ => new Reply(200, []) { File = Artifacts.TinyOs });

        var run = await station.ApplyAsync($"part / --grow\nliveimg --url={server.Url}\nuser --name=ada\n%post\ntrue\n%end", Options);
        run.Expect();
        Assert.Single(server.Requests);
        var preview = await Host.KickstartAsync(
            "plan", station.Folder.PathTo("case.ks"), "--disk", "vda=1GiB", "--firmware", "bios", "--check-os", "--format", "json");

        // A disk image has no udev to wait for, and the step after %post may have parts.
        var planned = JsonNode.Parse(preview.Expect().Output)!["actions"]!.AsArray().Select(step => (string)step!["summary"]!)
            .Where(summary => !summary.Contains("udev")).ToList();
        var taken = Regex.Matches(run.Errors, @"(?m)^\[.*?\] +(\d+)/(\d+) (.*)").DistinctBy(step => step.Groups[1].Value).ToList();
        Assert.Contains("Install GRUB on vda", planned);
        Assert.Equal([$"{planned.Count}"], taken.Select(step => step.Groups[2].Value).Distinct());
        Assert.Equal(planned[^12..], taken[^12..].Select(step => step.Groups[3].Value));
    }

    [Fact]
    public async Task An_image_that_changes_after_it_was_read_fails_and_leaves_nothing_bootable()
    {
        var (disk, image) = (station.Blank("vda.img"), station.Folder.PathTo("os.tar"));
        File.Copy(Artifacts.TinyOs, image);

        var run = await station.ApplyAsync(
            $"part / --grow\nliveimg --url=file://{image}\n%pre-install\nhead -c 512 /dev/zero >>{image}\n%end", Options);

        run.Expect(3).Errors.Shows("KS0705");
        await Host.CheckAsync("cmp", "--bytes=440", disk, "/dev/zero");
        Assert.DoesNotContain("vmlinuz", await station.DebugfsAsync(1, "ls /boot"));
    }

    [Fact]
    public async Task A_kept_boot_gets_the_new_kernel_and_scripts_find_the_root_at_sysroot()
    {
        using var machine = new TestMachine().WithDisks(1, ByteSize.GiB(1));
        var loader = $"bootloader --timeout=0 --append='{BootCases.GuestArguments}'";
        (await machine.ApplyToImageAsync($"""
            part /boot --size=200
            part / --grow
            {loader}
            %post --nochroot --erroronfail
            cd /mnt/sysroot/boot; echo mine >notes; for file in vmlinuz-* initrd.img-*; do echo stale >$file; done
            %end
            """, Artifacts.TinyOs)).Expect();

        var run = await machine.ApplyToImageAsync($"""
            part /boot --onpart=vda1 --noformat
            part / --onpart=vda2
            {loader}
            %post
            cp /boot/notes /etc/motd
            %end
            """, Artifacts.TinyOs);

        (run.Expect().Output + run.Errors).Shows("Replaced on the kept /boot: initrd.img-");
        Assert.Contains("motd: mine", await machine.BootAsync());
    }

    [Theory]
    [InlineData("cp \"$1\" image")]
    [InlineData("mksquashfs os image -quiet -no-progress -noD")]
    [InlineData("mkfs.erofs --quiet image os")]
    [InlineData("mkfs.ext4 -q -d os raw 200M; zstd -1 <raw >image")]
    [InlineData("truncate -s 300M image; mkfs.btrfs -q --rootdir os image")]
    [InlineData("truncate -s 300M image; mkfs.xfs -q image; mkdir m; mount image m; cp -a os/. m; umount m")]
    [InlineData("chmod a+r os/etc/shadow; mv os image")]
    public async Task Any_user_can_inspect_any_kind_of_image(string pack)
    {
        await Host.CheckAsync("bash", "-ec", $"cd \"$0\"; mkdir os; tar -xf \"$1\" -C os; {pack}; cp \"$2\" .; chmod a+rX . image",
            station.Folder.Path, Artifacts.TinyOs, Artifacts.Kickstart);

        var shown = await Host.CheckAsync("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups",
            station.Folder.PathTo("kickstart"), "os", "inspect", station.Folder.PathTo("image"));

        var kernel = Path.GetFileName(Artifacts.Kernel)["vmlinuz-".Length..];
        Regex.Replace(shown, " +", " ").Shows("Distribution Tiny OS", "Architecture x86_64", $"Kernels {kernel}\n", "GRUB", "extlinux",
            "Accounts root (locked)", "ext4", "LUKS", "virtio_blk");
    }

    [Fact]
    public async Task A_size_that_may_be_holes_is_no_refusal_and_a_bad_temporary_folder_is_not_the_images_fault()
    {
        await Host.CheckAsync("bash", "-ec",
            "cd \"$0\"; mkdir -p os/etc; truncate -s 60M os/lastlog; mkfs.ext4 -q -d os image 8M; zstd -q image", station.Folder.Path);
        var file = station.Folder.Write("case.ks",
            $"part / --size=40\nbootloader --disabled\nliveimg --url={station.Folder.Path}/image.zst");
        string[] plan = [Artifacts.Kickstart, "plan", file, "--disk", "vda=1GiB", "--check-os"];

        (await Host.RunAsync("env", plan)).Expect().Errors.Shows("unless it has holes");
        (await Host.RunAsync("env", [$"TMPDIR={file}", .. plan])).Expect(1).Errors.Shows("KS0702", $"the room in {file}");
    }

    [Theory]
    [InlineData("ext4", 16, "")]
    [InlineData("ext4", 400, "")]
    [InlineData("ext4", 3000, "")]
    [InlineData("ext4", 600, "-N 900")]
    [InlineData("ext4", 600, "-T largefile")]
    [InlineData("ext2", 100, "-i 2048")]
    [InlineData("xfs", 400, "")]
    public async Task A_file_system_holds_a_little_less_than_an_image_is_refused_by(string type, int size, string options)
    {
        var image = station.Blank("fs.img", size * Workstation.MiB);
        string[] words = options.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        await Host.CheckAsync($"mkfs.{type}", ["-q", .. words, image]);

        var real = (await Host.CheckAsync("unshare", "--mount", "sh", "-ec",
            "mkdir \"$0.d\"; mount \"$0\" \"$0.d\"; stat -f -c '%f %S %c' \"$0.d\"", image)).Split(' ').Select(long.Parse).ToList();

        var expected = Planner.Storage.FileSystems.FileSystemTypes.Of(type)!.Capacity(size * Workstation.MiB, [.. words]);
        Assert.InRange(expected.Bytes, real[0] * real[1], real[0] * real[1] * 1.1);
        Assert.InRange(expected.Inodes, real[2], type == "xfs" ? long.MaxValue : real[2] * 1.15);
    }
}
