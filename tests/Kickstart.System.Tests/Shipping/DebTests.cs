namespace Kickstart.SystemTests.Shipping;

[Trait("Tier", "All")]
public sealed class DebTests
{
    private const string ChangesTheBoot =
        @"(?m)^Inst (linux-image-\S+|grub\S*|initramfs-tools\S*|dracut\S*|ipxe|lvm2|mdadm|cryptsetup-initramfs|systemd-boot|zfs\S+) ";

    [Fact]
    public async Task A_user_of_a_clean_Debian_plans_builds_and_takes_the_READMEs_file_to_a_login()
    {
        using var folder = new ScratchFolder();
        var root = folder.PathTo("root");

        // Not a chroot, in which no user namespace can be made.
        Task<Outcome> Inside(params string[] command) => Host.RunAsync("unshare", ["--mount", "--pid", "--kill-child", "sh", "-ec", """
            mount --bind "$0" "$0"; cd "$0"; mount -t proc proc proc; pivot_root . .; umount --lazy .; cd /; exec "$@"
            """, root, "env", "-i", "PATH=/usr/sbin:/usr/bin", "DEBIAN_FRONTEND=noninteractive", .. command]);
        Task<Outcome> As(string user, params string[] command) => Inside(
            ["setpriv", $"--reuid={user}", $"--regid={user}", "--clear-groups", "--reset-env", "env", "-C", "/home/ada", .. command]);
        await MakeRootAsync(root);
        var version = await Shipped.VersionAsync();
        string[] debs = [$"/kickstart_{version}_amd64.deb", $"/kickstart-fleet_{version}_amd64.deb"];
        foreach (var deb in debs)
        {
            File.Copy(await Shipped.FolderAsync() + deb, root + deb);
        }

        var plain = (await Inside(["apt-get", "install", "--simulate", .. debs])).Expect().Output;
        Assert.Contains("Inst qemu-system-x86 ", plain);
        Assert.DoesNotMatch(ChangesTheBoot, plain);

        // With its dependencies alone, it says what else it needs.
        (await Inside(["apt-get", "install", "--yes", "--no-install-recommends", .. debs])).Expect();
        (await Inside("useradd", "--create-home", "ada")).Expect();
        Assert.Contains("'kickstart image fetch'", (await As("ada", "kickstart", "image", "build", "-o", "x.img")).Expect(1).Errors);
        (await As("kickstart-fleet", "kickstart-fleet", "init", "/var/lib/kickstart-fleet")).Expect();
        (await As("kickstart-fleet", "kickstart-fleet", "status", "--fleet", "/var/lib/kickstart-fleet")).Expect();

        // Without what those recommend in turn, which is most of a desktop.
        var recommended = (await Inside("dpkg-query", "--show", "--showformat=${Recommends}", "kickstart")).Expect().Output;
        (await Inside("apt-get", "satisfy", "--yes", "--no-install-recommends", recommended)).Expect();
        (await As("ada", "kickstart", "image", "fetch")).Expect();
        await Shipped.UseAsync($"{root}/home/ada", arguments => As("ada", ["kickstart", .. arguments]));
        Assert.Contains("boot/undionly.kpxe", (await As("ada", "kickstart-fleet", "init")).Expect().Output);

        await File.WriteAllTextAsync($"{root}/home/ada/web.ks",
            await Host.CheckAsync(Repository.PathTo("scripts", "demo.d", "readme-file")));
        (await As("ada", "kickstart", "try", "web.ks", "--disk", "vda=10GiB", "--boot")).Expect()
            .Output.Shows("Debian GNU/Linux 13", " login: ");

        // As on a laptop: the machine has a kernel of its own, and neither LVM nor udev.
        const string Cache = "/home/ada/.cache/kickstart/root";
        (await Inside("cp", "-al", $"{Cache}/usr/lib/modules", "/usr/lib/")).Expect();
        (await Inside("cp", "-al", $"{Cache}/boot", "/")).Expect();
        var built = await As("ada", "kickstart", "image", "build", "-o", "x.img", "--drivers", "virtual", "--kickstart", "data.ks",
            "--only-needed");
        Assert.EndsWith(" in /\n", built.Expect().Output);

        (await Inside("dpkg", "--purge", "kickstart", "kickstart-fleet")).Expect();
        Assert.True(File.Exists($"{root}/var/lib/kickstart-fleet/fleet.yaml"));
    }

    private static async Task MakeRootAsync(string root)
    {
        await Shipped.NeedAsync("mmdebstrap", "debian-archive-keyring");
        await Host.CheckAsync("unshare", "--mount", "mmdebstrap", "--variant=apt", "--dpkgopt=force-unsafe-io",
            "--skip=cleanup/apt/lists", "--include=mount", "bookworm", root);

        // No package may start a service.
        await File.WriteAllTextAsync($"{root}/usr/sbin/policy-rc.d", "#!/bin/sh\nexit 101\n");
        File.SetUnixFileMode($"{root}/usr/sbin/policy-rc.d", UnixFileMode.UserRead | UnixFileMode.UserExecute);
    }
}
