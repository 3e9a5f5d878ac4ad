namespace Kickstart.SystemTests;

/// <summary>Each kind of output, booted.</summary>
public sealed class BootMediaTests : IDisposable
{
    private const string Arguments = "console=ttyS0 quiet no_timer_check panic=-1 ksfile=job.ks \"ks.var.word=$a; b\"";

    // It takes every disk that it may, so the medium must be out of its reach.
    private const string Job = """
        clearpart --all --initlabel
        part /data --size=32 --label=made
        poweroff
        %pre
        echo "the word is [$KS_VAR_word]"
        %end
        """;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Firmware.Uefi, false)]
    [InlineData(Firmware.Bios, true)]
    public Task The_iso_boots(Firmware firmware, bool asStick) => BootIsoAsync(firmware, asStick);

    [Theory, Trait("Tier", "All")]
    [InlineData(Firmware.Uefi, true)]
    [InlineData(Firmware.Bios, false)]
    public Task The_iso_boots_the_other_way_round(Firmware firmware, bool asStick) => BootIsoAsync(firmware, asStick);

    [Fact, Trait("Tier", "All")]
    public async Task The_unified_image_boots_from_an_esp()
    {
        var (image, esp) = (await BuildAsync("BOOTX64.EFI", "--compress", "lz4", "--cmdline", Arguments), folder.PathTo("esp.img"));
        await Host.CheckAsync("mformat", "-i", esp, "-C", "-T", "262144", "-h", "16", "-s", "32", "::");
        await Host.CheckAsync("mmd", "-i", esp, "::EFI", "::EFI/BOOT");
        await Host.CheckAsync("mcopy", "-i", esp, image, "::EFI/BOOT/");

        await RunJobAsync(new Guest(new DiskBoot()) { Firmware = Firmware.Uefi, Disks = [new GuestDisk(esp) { ReadOnly = true }] });
    }

    [Theory, Trait("Tier", "All")]
    [InlineData("zstd")]
    [InlineData("xz")]
    [InlineData("gzip")]
    public async Task The_kernel_unpacks_an_image_with_microcode_in_front_and_an_overlay_behind(string compression)
    {
        // Of an odd length, so that what follows must be padded for.
        folder.Write("more/usr/lib/firmware/amd-ucode/microcode_amd.bin", "odd");
        folder.Write("job.ks", Job);
        folder.Write("hook", "echo \"the microcode is $(cat /kernel/x86/microcode/AuthenticAMD.bin)\"");
        await Host.CheckAsync("unshare", "--mount", "bash", "-ec", """
            cd "$0"; mkdir tree; ln -s "$1" root; mount -t overlay -o lowerdir=more:root overlay tree
            "$2" image build --root tree --drivers virtual --kickstart job.ks --only-needed --microcode --compress "$3" -o image \
                --cmdline ks.var.word=overridden
            "$2" image build --format overlay --hook hook --cmdline "$4" -o overlay
            cat image overlay >all
            "$2" image check all
            """, folder.Path, Artifacts.GuestRoot, Artifacts.Kickstart, compression, Arguments);

        var console = await RunJobAsync(
            new Guest(new KernelBoot(await UnpackedKernel.PathAsync(), folder.PathTo("all"), "console=ttyS0 quiet panic=-1")));

        console.Shows("the microcode is odd").Lacks("Initramfs unpacking failed");
        Assert.True(Cpio.Begins(File.ReadAllBytes(folder.PathTo("image"))));
    }

    [Theory, Trait("Tier", "All")]
    [InlineData("virtio-net-pci", "Virtio Megasas", "vda sda")]
    [InlineData("e1000e", "Ahci Nvme Usb", "sda nvme0n1 sdb")]
    public async Task The_generic_image_installs_across_controllers(string card, string buses, string names)
    {
        (await Host.KickstartAsync("image", "build", "--root", Artifacts.GuestRoot, "-o", folder.PathTo("generic"))).Expect();
        using var machine = new TestMachine { Memory = ByteSize.MiB(512), Initramfs = folder.PathTo("generic") };
        machine.Adjust = guest => guest with { Nics = [new GuestNic { Model = card }] };
        var disks = buses.Split(' ').Select(bus => machine.AddDisk(ByteSize.MiB(600), Enum.Parse<DiskBus>(bus))).ToArray();
        var parts = names.Split(' ').Zip(["/", "/usr", "/boot"], (name, place) => $"part {place} --size=400 --ondisk={name}");

        // The image's files are spread over every disk.
        (await machine.InstallAsync($"""
            {string.Join('\n', parts)}
            bootloader --location=none
            {await machine.LiveImgAsync()}
            """)).Expect();

        // Controllers race for the names sda and sdb, so any disk may have got any of the file systems.
        var files = new[] { "/etc/fstab", "/bin/busybox", $"/{Path.GetFileName(Artifacts.Kernel)}" }[..disks.Length];
        var found = new List<(string Disk, string File)>();
        foreach (var (disk, file) in disks.SelectMany(disk => files.Select(file => (disk, file))))
        {
            var status = await Host.CheckAsync("debugfs", "-R", $"stat {file}", $"{disk}?offset=1048576");
            found.AddRange(status.Contains("Type: regular") ? [(disk, file)] : []);
        }

        Assert.Equal(disks, found.Select(each => each.Disk));
        Assert.Equal(files.Order(), found.Select(each => each.File).Order());
    }

    private async Task BootIsoAsync(Firmware firmware, bool asStick)
    {
        var iso = await BuildAsync("boot.iso", "--compress", "lz4", "--cmdline", Arguments);
        var before = await Host.Sha256Async(iso);

        await RunJobAsync(asStick
            ? new Guest(new DiskBoot()) { Firmware = firmware, Disks = [new GuestDisk(iso, DiskBus.Usb)] }
            : new Guest(new CdromBoot()) { Firmware = firmware, Cdrom = iso });

        Assert.Equal(before, await Host.Sha256Async(iso));
    }

    private async Task<string> BuildAsync(string name, params string[] options)
    {
        (await Host.KickstartAsync([
            "image", "build", "--root", Artifacts.GuestRoot, "--drivers", "virtual", "--kickstart", folder.Write("job.ks", Job),
            "--only-needed",
            "-o", folder.PathTo(name), .. options])).Expect();
        (await Host.KickstartAsync("image", "check", folder.PathTo(name))).Expect();
        return folder.PathTo(name);
    }

    private async Task<string> RunJobAsync(Guest guest)
    {
        var disk = GuestDisk.Blank(folder.PathTo("target.img"), ByteSize.MiB(64));
        await using var running = await RunningGuest.StartAsync(guest with { Disks = [.. guest.Disks, disk], Nics = [] });

        var end = await running.Console.WaitForAsync(new System.Text.RegularExpressions.Regex(
            "Power down|kickstart: stopped|Kernel panic|No bootable|grub.*> |Shell> "), Host.Deadline);

        Assert.True(end.Value == "Power down" && running.Console.Text.Contains("the word is [$a; b]"), running.Console.Text);
        Assert.Equal("made\n", await Host.CheckAsync("blkid", "--probe", "--offset", "1048576", "-s", "LABEL", "-o", "value", disk.File));
        return running.Console.Text;
    }
}
