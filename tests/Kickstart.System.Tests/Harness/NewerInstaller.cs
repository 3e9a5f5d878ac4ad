namespace Kickstart.SystemTests;

/// <summary>A boot image with the kernel and tools of Debian's testing suite.</summary>
internal static class NewerInstaller
{
    private static readonly Lazy<Task<(string Kernel, string Initramfs)>> Built = new(BuildAsync);

    public static async Task<TestMachine> MachineAsync(int disks, ByteSize size)
    {
        var (kernel, initramfs) = await Built.Value;
        return new TestMachine
        {
            Memory = ByteSize.GiB(1),
            Initramfs = initramfs,
            Adjust = guest => guest.Boot is KernelBoot boot ? guest with { Boot = boot with { Kernel = kernel } } : guest,
        }.WithDisks(disks, size);
    }

    private static async Task<(string, string)> BuildAsync()
    {
        var root = (await Host.CheckAsync(Repository.PathTo("scripts", "suite-zfs"), "forky")).Trim();
        var image = Repository.PathTo("artifacts", "initramfs-forky.img");
        (await Host.KickstartAsync("image", "build", "--root", root, "--drivers", "virtual", "-o", image)).Expect();
        return (KernelTree.Locate(root, null).Image, image);
    }
}
