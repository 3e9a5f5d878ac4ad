using System.Text.RegularExpressions;

namespace Kickstart.SystemTests;

/// <summary>A boot image with the tools for multipath and firmware RAID, and the tiny OS with that image as its initramfs.</summary>
internal static class ServerImages
{
    // QEMU has no Intel option ROM, and without one mdadm refuses IMSM metadata.
    private const string Mdadm = "#!/bin/sh\nIMSM_NO_PLATFORM=1 exec /usr/sbin/mdadm.real \"$@\"\n";

    private static readonly Lazy<Task<(string Initramfs, string TinyOs)>> Built = new(BuildAsync);

    private static readonly Lazy<Task<(string Kernel, string Initramfs)>> BuiltFromDebian13 = new(BuildFromDebian13Async);

    private static string Folder => Repository.PathTo("artifacts", "server-images");

    public static async Task<string> TinyOsAsync() => (await Built.Value).TinyOs;

    public static async Task<TestMachine> MachineAsync(Firmware firmware = Firmware.Bios, int memoryMiB = 768) =>
        new(firmware) { Initramfs = (await Built.Value).Initramfs, Memory = ByteSize.MiB(memoryMiB) };

    /// <summary>Its installer has the kernel and the tools of Debian 13.</summary>
    public static async Task<TestMachine> Debian13MachineAsync()
    {
        var (kernel, initramfs) = await BuiltFromDebian13.Value;
        return new TestMachine
        {
            Memory = ByteSize.MiB(768),
            Initramfs = initramfs,
            Adjust = guest => guest.Boot is KernelBoot boot ? guest with { Boot = boot with { Kernel = kernel } } : guest,
        };
    }

    /// <summary>Logs in to a real system as root, and returns what the commands print once it has started.</summary>
    public static async Task<string> AskAsync(this RunningGuest guest, string commands)
    {
        // The quotes keep the echo of the keys from matching.
        var keys = $"echo beg''un; echo system=$(systemctl is-system-running --wait); ({commands}) 2>&1 | cat; sync; echo ans''wered\n";
        foreach (var (prompt, typed) in new[] { (" login: ", "root\n"), ("Password: ", "toor\n"), ("~# ", keys), ("answered", "") })
        {
            await TestMachine.WaitForAsync(guest, prompt);
            await guest.Console.TypeAsync(typed);
        }

        return guest.Console.Text.Split("begun")[^1].Replace("\r", "");
    }

    /// <summary>Fails with the whole text, unless each pattern is in it.</summary>
    public static void Matches(this string text, params string[] patterns) =>
        Assert.All(patterns, pattern => Assert.True(Regex.IsMatch(text, pattern), $"No match for {pattern} in:\n{text}"));

    private static async Task<(string, string)> BuildAsync()
    {
        var initrd = $"boot/{Path.GetFileName(Artifacts.Kernel).Replace("vmlinuz", "initrd.img")}";
        var os = $"{Folder}/tiny-os.tar";
        await BuildImageAsync(Artifacts.GuestRoot, $"{Folder}/{initrd}");
        File.Copy(Artifacts.TinyOs, os, overwrite: true);
        await Host.CheckAsync("tar", "--delete", "--file", os, $"./{initrd}");
        await Host.CheckAsync("tar", "--append", "--file", os, "--owner=0", "--group=0", "--directory", Folder, $"./{initrd}");
        return ($"{Folder}/{initrd}", os);
    }

    private static async Task<(string, string)> BuildFromDebian13Async()
    {
        var root = (await Host.CheckAsync(Repository.PathTo("scripts", "guest-root"), "trixie")).Trim();
        var image = $"{Folder}/debian-13/initramfs.img";
        await BuildImageAsync(root, image);
        return (KernelTree.Locate(root, null).Image, image);
    }

    private static async Task BuildImageAsync(string root, string image)
    {
        var wrapper = $"{Directory.CreateDirectory(Path.GetDirectoryName(image)!).FullName}/mdadm";
        await File.WriteAllTextAsync(wrapper, Mdadm);
        await Host.CheckAsync("chmod", "755", wrapper);
        await Host.CheckAsync(Artifacts.Kickstart, "image", "build", "--root", root, "--drivers", "virtual",
            "--compress", "lz4", "--program", "multipath", "--program", "mdmon", "-o", image,
            "--add", $"{wrapper}:/usr/sbin/mdadm", "--add", $"{root}/usr/sbin/mdadm:/usr/sbin/mdadm.real");
    }
}
