namespace Kickstart.SystemTests.Running;

/// <summary>Files at the edge of what a boot image can do, in a guest.</summary>
[Trait("Tier", "All")]
public sealed class BootImageLimitTests
{
    private const string Cheap = "--passphrase=sesame --pbkdf=pbkdf2 --pbkdf-iterations=1000";

    [Fact]
    public async Task The_highest_stack_that_plans_is_built_and_verified()
    {
        using var machine = new TestMachine().WithDisks(1, ByteSize.GiB(1));

        // The btrfs on top is the last device.
        const int Top = Limits.StackHeight - 1;
        var layers = Enumerable.Range(1, Top).Select(level =>
            $"crypto --name=c{level} {Cheap} --luks-version=luks1 {(level == 1 ? "vda" : $"/dev/mapper/c{level - 1}")}\n");

        (await machine.InstallAsync($"{string.Concat(layers)}makefs --fstype=btrfs /dev/mapper/c{Top}\npoweroff")).Expect();
    }

    [Fact]
    public async Task The_advice_for_a_cipher_that_the_image_lacks_works()
    {
        const string Text = $"part /srv --grow --encrypted {Cheap} --cipher=camellia-xts-plain64\npoweroff\n";
        using var folder = new ScratchFolder();
        (await InstallAsync(Artifacts.Initramfs)).Expect(1).Console.Shows("test.ks:1:", "again with '--module camellia_generic'");

        foreach (var options in (string[][])[["--module", "camellia_generic"], ["--kickstart", folder.Write("cipher.ks", Text)]])
        {
            string[] build = ["image", "build", "--root", Artifacts.GuestRoot, "--drivers", "virtual", "-o", folder.PathTo("image")];
            (await Host.KickstartAsync([.. build, .. options])).Expect();
            (await InstallAsync(folder.PathTo("image"))).Expect();
        }

        static async Task<InstallOutcome> InstallAsync(string image)
        {
            using var machine = new TestMachine { Initramfs = image }.WithDisks(1, ByteSize.MiB(128));
            return await machine.InstallAsync(Text);
        }
    }

    [Fact]
    public async Task An_image_that_cannot_boot_fails_unless_the_run_boots_on_into_it()
    {
        using var machine = new TestMachine().WithDisks(1, ByteSize.GiB(1));
        var text = $"clearpart --all\npart / --grow\n{await machine.LiveImgAsync()}\n%post\nrm /boot/vmlinuz-*\n%end\n";

        var failed = (await machine.InstallAsync(text + "reboot", "root=/dev/vda1")).Expect(3);
        var bootedOn = (await machine.InstallAsync(text, "root=/dev/vda1", until: "tiny-os: done")).Expect();

        Assert.Equal("wait", (string?)failed.Result!["next"]);
        bootedOn.Console.Shows("warning KS0802", "no kernel");
    }
}
