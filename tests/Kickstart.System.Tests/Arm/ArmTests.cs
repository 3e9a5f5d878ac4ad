using System.Reflection;
using Kickstart.Planner.Storage.Technologies.Btrfs;

namespace Kickstart.SystemTests;

/// <summary>The cross-compiled program, in an image that this machine's program builds from an arm64 tree.</summary>
[Trait("Tier", "All")]
public sealed class ArmTests : IDisposable
{
    private static readonly Lazy<Task<string>> Built = new(async () =>
    {
        await Host.CheckAsync("bash", "-ec", """
            source "$0/lib/common.sh"
            need_packages qemu-system-arm qemu-efi-aarch64
            "$0/build" --arch aarch64 --no-fleet
            "$0/tiny-os" --arch aarch64
            """, Repository.PathTo("scripts"));
        return Repository.PathTo("artifacts", "aarch64");
    });

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task The_tiny_os_installs_over_HTTP_under_UEFI_and_starts_from_its_disk()
    {
        var os = Path.Join(await Built.Value, "tiny-os.tar");
        using var server = new FileServer();
        var file = folder.Write("arm.ks", $"""
            reqpart --add-boot
            part pv.1 --size=600
            volgroup system pv.1
            logvol / --vgname=system --name=root --size=400
            bootloader --append=console=ttyAMA0 --timeout=0
            liveimg --url={server.Serve(os)} --checksum={await Host.Sha256Async(os)}
            reboot
            """);

        var run = (await Host.KickstartAsync("try", file, "--arch", "aarch64", "--disk", "vda=4GiB", "--memory", "1GiB", "--boot",
            "--image", Path.Join(await Built.Value, "initramfs.img"), "--kernel-root", Path.Join(Artifacts.Cache, "root-arm64"),
            "--timeout", "10m")).Expect();

        run.Output.Shows("for aarch64, UEFI", "tiny-os: booted through UEFI", "tiny-os: / is ext4 on /dev/mapper/system-root",
            "tiny-os: /boot/efi is vfat on /dev/vda1", "tiny-os: done");
    }

    // Some flags, such as O_DIRECTORY, most system call numbers and struct stat differ between the two.
    [Theory]
    [InlineData("x86_64")]
    [InlineData("aarch64")]
    public async Task The_numbers_and_layouts_that_we_pass_to_the_kernel_are_those_of_its_headers(string arch)
    {
        await Built.Value;
        static string Equal(string inC, FieldInfo ours) => $"{inC} == {ours.GetValue(null)}";
        static FieldInfo Constant(Type type, string name) => type.GetField(name, BindingFlags.Static | BindingFlags.NonPublic)!;
        string[] facts =
        [
            .. typeof(Libc).GetFields(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic)
                .Where(field => field.IsLiteral && (field.Name.Contains('_') || field.Name.All(char.IsAsciiLetterUpper)))
                .Select(field => Equal(field.Name, field)),
            Equal("TCGETS", Constant(typeof(SerialLine), "GetAttributes")), Equal("TCSETS", Constant(typeof(SerialLine), "SetAttributes")),
            Equal("TCFLSH", Constant(typeof(SerialLine), "Flush")), Equal("TIOCOUTQ", Constant(typeof(SerialLine), "CountUnsent")),
            Equal("CBAUD", Constant(typeof(SerialLine), "SpeedMask")), Equal("B115200", Constant(typeof(SerialLine), "Baud115200")),
            Equal("CLOCAL", Constant(typeof(SerialLine), "NoModem")), Equal("ICANON", Constant(typeof(SerialLine), "Lines")),
            Equal("BLKZEROOUT", Constant(typeof(Eraser), "ZeroOut")), Equal("LOOP_CONFIGURE", Constant(typeof(AttachedImage), "Configure")),
            Equal("BTRFS_IOC_SCAN_DEV", Constant(typeof(BtrfsTechnology), "ScanDevice")),
            Equal("BTRFS_IOC_FORGET_DEV", Constant(typeof(BtrfsTechnology), "ForgetDevices")),
            "(O_CREAT | O_APPEND) == 0x440", "SIGUSR2 == 12", "SIGPIPE == 13",
            "sizeof(struct pollfd) == 8", "sizeof(struct timespec) == 16",
            "sizeof(struct statx) == 256", "offsetof(struct statx, stx_uid) == 20", "offsetof(struct statx, stx_mode) == 28",
            "offsetof(struct statx, stx_rdev_major) == 128", "sizeof(struct statfs) <= 256", "offsetof(struct statfs, f_bsize) == 8",
            "sizeof(struct loop_config) == 304", "offsetof(struct loop_config, info.lo_flags) == 60",
            "sizeof(struct termios) <= 64", "offsetof(struct termios, c_lflag) == 12",
        ];
        var headers = "errno fcntl poll sched signal stddef time asm/ioctls asm/termbits linux/loop "
            + "sys/mman sys/mount sys/stat sys/syscall sys/vfs";
        var source = folder.Write("facts.c", string.Join('\n', [
            .. headers.Split(' ').Select(header => $"#include <{header}.h>"), "#include <linux/fs.h>", "#include <linux/btrfs.h>",
            .. facts.Select(fact => $"_Static_assert({fact}, \"\");")]));

        Assert.Contains($"O_CLOEXEC == {Libc.O_CLOEXEC}", facts);
        await Host.CheckAsync("clang", $"--target={arch}-linux-gnu", "-D_GNU_SOURCE", "-fsyntax-only", source);
    }
}
