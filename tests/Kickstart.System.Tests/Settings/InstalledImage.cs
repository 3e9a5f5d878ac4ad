namespace Kickstart.SystemTests;

/// <summary>An OS image installed on a disk image, to be judged by its own programs.</summary>
internal sealed class InstalledImage(string disk)
{
    /// <summary>In any layout, the root must begin at the first mebibyte.</summary>
    private const string OnePartition = "clearpart --all --disklabel=dos\npart / --fstype=ext4 --grow";

    // The namespaces end with the commands, and take the mounts and the loop device with them.
    private const string Enter = """
        root=$(mktemp -d "$0.XXXX")
        mount -o loop,offset=1048576 "$0" "$root"
        mount -t proc proc "$root/proc"
        mount -t tmpfs run "$root/run"
        mount -t tmpfs dev "$root/dev"
        mknod -m 666 "$root/dev/null" c 1 3
        mknod -m 666 "$root/dev/urandom" c 1 9
        exec env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin chroot "$root" sh -ec "$1"
        """;

    public static async Task<string> SettingsImageAsync() => (await Host.CheckAsync(Repository.PathTo("scripts", "settings-image"))).Trim();

    /// <summary>Returns what the run printed as diagnostics and progress.</summary>
    public async Task<string> ApplyAsync(string image, string settings, string layout = OnePartition)
    {
        await File.WriteAllTextAsync($"{disk}.ks", $"{layout}\nbootloader --disabled\nliveimg --url=file://{image}\n{settings}\n");
        await Host.CheckAsync("truncate", "--size=3G", disk);
        return (await Host.KickstartAsync("apply", $"{disk}.ks", "--disk-image", disk, "--firmware", "bios", "--yes", "--run-scripts"))
            .Expect().Errors;
    }

    public async Task<string> RunAsync(string commands) =>
        (await Host.CheckAsync("unshare", "--mount", "--pid", "--net", "--fork", "sh", "-ec", Enter, disk, commands)).TrimEnd();
}
