using Kickstart.Images;
using Kickstart.Parser;
using Kickstart.Planner;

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
        folder.Write("kernel/lib/firmware/amd-ucode/microcode_amd.bin", "odd");
        var image = await BuildAsync("image", "--compress", compression, "--cmdline", "ks.var.word=overridden");
        (await Host.KickstartAsync("image", "build", "--format", "overlay", "-o", folder.PathTo("overlay"), "--cmdline", Arguments))
            .Expect();
        await using (var all = File.Create(folder.PathTo("all")))
        {
            Cpio.Write(all, (await Microcode.CollectAsync(new ToolTrees([new SourceTree(folder.PathTo("kernel"))]), default)).Entries, 0);
            all.Write([.. File.ReadAllBytes(image), .. File.ReadAllBytes(folder.PathTo("overlay"))]);
        }

        await RunJobAsync(new Guest(new KernelBoot(Artifacts.Kernel, folder.PathTo("all"), "console=ttyS0 quiet panic=-1")));
    }

    [Theory, Trait("Tier", "All")]
    [InlineData("virtio-net-pci", "Virtio Megasas", "vda sda")]
    [InlineData("e1000e", "Ahci Nvme Usb", "sda nvme0n1 sdb")]
    public async Task The_generic_image_installs_across_controllers(string card, string buses, string names)
    {
        (await Host.KickstartAsync("image", "build", "--root", Artifacts.GuestRoot, "--compress", "lz4", "-o", folder.PathTo("generic")))
            .Expect();
        using var machine = new TestMachine { Initramfs = folder.PathTo("generic") };
        machine.Adjust = guest => guest with { Nics = [new GuestNic { Model = card }] };
        var disks = buses.Split(' ').Select(bus => machine.AddDisk(ByteSize.MiB(600), Enum.Parse<DiskBus>(bus))).ToArray();
        var parts = names.Split(' ').Zip(["/", "/usr", "/boot"], (name, place) => $"part {place} --size=400 --ondisk={name}");

        // The image's files are spread over every disk.
        (await machine.InstallAsync($"""
            {string.Join('\n', parts)}
            bootloader --location=none
            {await machine.LiveImgAsync()}
            """)).Expect();

        foreach (var (disk, file) in disks.Zip(["/etc/fstab", "/bin/busybox", $"/{Path.GetFileName(Artifacts.Kernel)}"]))
        {
            Assert.Contains("Type: regular", await Host.CheckAsync("debugfs", "-R", $"stat {file}", $"{disk}?offset=1048576"));
        }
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

    private async Task RunJobAsync(Guest guest)
    {
        var disk = GuestDisk.Blank(folder.PathTo("target.img"), ByteSize.MiB(64));
        await using var running = await RunningGuest.StartAsync(guest with { Disks = [.. guest.Disks, disk], Nics = [] });

        var end = await running.Console.WaitForAsync(new System.Text.RegularExpressions.Regex(
            "Power down|kickstart: stopped|Kernel panic|No bootable|grub.*> |Shell> "), Host.Patience);

        Assert.True(end.Value == "Power down" && running.Console.Text.Contains("the word is [$a; b]"), running.Console.Text);
        Assert.Equal("made\n", await Host.CheckAsync("blkid", "--probe", "--offset", "1048576", "-s", "LABEL", "-o", "value", disk.File));
    }
}
