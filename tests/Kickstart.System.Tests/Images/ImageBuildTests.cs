using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Kickstart.SystemTests;

/// <summary>Real images from the cached tree, judged by kmod, cpio and the loader.</summary>
public sealed class ImageBuildTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    private string Image => folder.PathTo("image");

    private string Tree => folder.PathTo("tree");

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("initramfs")]
    [InlineData("iso")]
    [InlineData("uki")]
    public async Task Root_and_an_ordinary_user_build_the_same_bytes(string format)
    {
        // The checkout and the cache may be behind a private home, so both builds see them through mounts of their own.
        await ShellAsync("""
            mkdir tree; touch kickstart; chmod 777 .
            unshare --mount bash -ec '
                mount --bind -o ro "$0" tree; mount --bind -o ro "$1" kickstart
                export SOURCE_DATE_EPOCH=1700000000
                build="./kickstart image build --root tree --drivers virtual --format $2"
                $build -o first
                umask 077
                HOME=/ TZ=Asia/Tokyo setpriv --reuid 65534 --regid 65534 --clear-groups taskset -c 0 $build -o second' "$@"
            test "$(stat -c %u second)" = 65534
            cmp first second
            """, Artifacts.GuestRoot, Artifacts.Kickstart, format);
    }

    [Fact]
    public async Task Kmod_resolves_every_module_and_alias_as_it_would_from_depmods_indexes()
    {
        (await BuildAsync("--drivers", "virtual")).Expect();

        var answers = await ShellAsync("""
            mkdir tree; cd tree; zstdcat ../image | cpio --quiet -id
            version=$(ls lib/modules)
            names=$(sed 's/\.ko.*//; s,.*/,,' lib/modules/*/modules.dep; echo ipv6
                cut -d' ' -f2 lib/modules/*/modules.alias | grep -v '[[]' | tr '*' 0)
            ask() { modprobe -C /dev/null -d . -S "$version" --all --show-depends $names 2>&1 | sort | uniq -c; }
            ask >../ours; depmod -b . "$version" 2>/dev/null; ask | diff ../ours -
            cat ../ours
            """);

        Assert.Contains("virtio_blk.ko", answers);
        Assert.DoesNotContain("FATAL", answers);
    }

    [Fact, Trait("Tier", "All")]
    public async Task The_virtual_image_without_zfs_packs_into_25_MB()
    {
        (await BuildAsync("--drivers", "virtual", "--omit-module", "zfs", "--compress", "xz")).Expect();
        Assert.InRange(new FileInfo(Image).Length, 1, 25_000_000);
    }

    [Theory]
    [InlineData("zstd", "20", "from 1 to 19")]
    [InlineData("none", "1", "leave out --compress-level")]
    public async Task A_level_that_the_compressor_lacks_is_refused(string name, string level, string help)
    {
        var refused = (await BuildAsync("--compress", name, "--compress-level", level)).Expect(1);

        Assert.Contains($"KS0914: --compress {name} has no level {level}", refused.Errors);
        Assert.Contains(help, refused.Errors);
        Assert.False(File.Exists(Image));
    }

    [Fact]
    public async Task Zfs_can_be_omitted_from_a_kernel_that_lacks_it_and_a_misspelt_module_cannot()
    {
        folder.Write("kernel/lib/modules/1.0/modules.dep", "");
        string[] omit = ["--drivers", "virtual", "--kernel-root", folder.PathTo("kernel"), "--omit-module"];

        Assert.DoesNotContain("zfs", (await BuildAsync([.. omit, "zfs"])).Expect().Errors);
        Assert.Contains("has no module 'zsf'", (await BuildAsync([.. omit, "zsf"])).Expect(1).Errors);
    }

    [Fact]
    public async Task Each_extra_is_where_it_is_used_from()
    {
        using var key = ECDsa.Create();
        using var authority = new CertificateRequest("CN=Site", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.Now, DateTimeOffset.Now.AddDays(1));
        folder.Write("over/bin/site", "#!/bin/sh\necho site\n");
        File.SetUnixFileMode(folder.PathTo("over/bin/site"), ImageEntry.Runnable);
        File.SetUnixFileMode(folder.Write("disk.key", "secret"), ImageEntry.Private);
        folder.Write("ks/parts/disk.inc", "autopart\n");
        (await BuildAsync("--drivers", "virtual", "--compress", "none", "--overlay", folder.PathTo("over"), "--add",
            $"{folder.PathTo("disk.key")}:/etc/keys/",
            "--program", "curl", "--module", "nbd", "--omit-module", "libata", "--keymap", "de-latin1", "--copy-kernel",
            folder.PathTo("vmlinuz"),
            "--ca-certificate", folder.Write("site.pem", $"{key.ExportPkcs8PrivateKeyPem()}\n{authority.ExportCertificatePem()}"),
            "--hook", "cmdline:" + folder.Write("10-hello", "\uFEFF#!/bin/sh\r\necho hello\r\n"),
            "--kickstart", folder.Write("ks/web.ks", "%include parts/disk.inc\n"))).Expect();
        (await Host.KickstartAsync("image", "extract", Image, Tree)).Expect();

        Assert.Equal("site\nhello\nsecretautopart\ncurl\nbkeymap", await Host.CheckAsync("chroot", Tree, "/bin/sh", "-ec", """
            site; /etc/kickstart/hooks/cmdline/10-hello; cat /etc/keys/disk.key /etc/ks.conf.d/parts/disk.inc
            curl --version | sed -n '1s/ .*//p'; head -c 7 /etc/kickstart/keymap.bmap
            """));
        var (bundle, listing) = (File.ReadAllText(Tree + BaseSystem.CertificateBundle),
            await Host.CheckAsync(Artifacts.Kickstart, "image", "list", Image));
        Assert.Contains(authority.ExportCertificatePem(), bundle);
        Assert.DoesNotContain("PRIVATE", bundle);
        Assert.Contains("/nbd.ko", listing);
        Assert.DoesNotContain("/ahci.ko", listing);
        Assert.Equal(ImageEntry.Private, File.GetUnixFileMode(Image));
        await Host.CheckAsync("cmp", Artifacts.Kernel, folder.PathTo("vmlinuz"));
    }

    [Fact]
    public async Task An_image_of_only_what_one_file_needs_cannot_run_another()
    {
        var plain = folder.Write("plain.ks", "clearpart --all\npart / --fstype=ext4 --grow\n");
        var other = folder.Write("other.ks", "clearpart --all\npart / --fstype=xfs --grow --encrypted --passphrase=abcdefgh\n");
        (await BuildAsync("--drivers", "virtual", "--only-needed", "--kickstart", plain)).Expect();

        (await Host.KickstartAsync("image", "check", Image, "--kickstart", plain)).Expect();
        var errors = (await Host.KickstartAsync("image", "check", Image, "--kickstart", other)).Expect(1).Errors;

        Assert.Contains("other.ks needs the program 'mkfs.xfs'", errors);
        Assert.Contains("install the package cryptsetup-bin", errors);
        Assert.Contains("needs the kernel module 'xfs'", errors);
    }

    [Fact]
    public async Task Check_names_a_library_and_a_module_that_were_taken_out()
    {
        (await BuildAsync("--drivers", "virtual", "--compress", "none")).Expect();
        await ShellAsync("""
            mkdir tree; cd tree; cpio --quiet -id <../image
            find . ! -name 'libpopt*' ! -name 'jbd2.ko*' | cpio --quiet -oH newc >../broken
            """);

        var errors = (await Host.KickstartAsync("image", "check", folder.PathTo("broken"))).Expect(1).Errors;

        Assert.Contains("/usr/sbin/sgdisk needs the library libpopt.so.0", errors);
        Assert.Contains("the module ext4 needs jbd2", errors);
    }

    [Theory]
    [InlineData("--max-size", "1MB", 1, "KS0906")]
    [InlineData("--program", "no-such-tool", 1, "install the package no-such-tool")]
    [InlineData("--module", "no_such", 1, "has no module 'no_such'")]
    [InlineData("--kernel", "2.6", 1, "KS0903")]
    [InlineData("--keymap", "klingon", 1, "no keymap 'klingon'")]
    [InlineData("--ca-certificate", "/etc/passwd", 1, "holds no certificate")]
    [InlineData("--add", "/no/such:/x", 1, "'/no/such' does not exist")]
    [InlineData("--add", "/etc/passwd:/init/x", 1, "'/init' is not a folder")]
    [InlineData("--add", "nowhere", 2, "lacks a source or a destination")]
    [InlineData("--firmware-file", "", 2, "the value after '--firmware-file' is empty")]
    [InlineData("--firmware-file", "no/such.bin", 1, "no firmware 'no/such.bin'")]
    [InlineData("--hook", "early:x", 2, "no stage 'early'")]
    [InlineData("--format", "overlay", 2, "has no meaning")]
    public async Task A_build_that_fails_says_why_and_leaves_the_old_image(string option, string value, int exitCode, string cause)
    {
        File.WriteAllText(Image, "old");

        Assert.Contains(cause, (await BuildAsync("--drivers", "virtual", "--compress", "none", option, value)).Expect(exitCode).Errors);

        Assert.Equal("old", File.ReadAllText(Assert.Single(Directory.GetFiles(folder.Path))));
    }

    private Task<Outcome> BuildAsync(params string[] options) =>
        Host.KickstartAsync(["image", "build", "--root", Artifacts.GuestRoot, "-o", Image, .. options]);

    private Task<string> ShellAsync(string commands, params string[] arguments) =>
        Host.CheckAsync("bash", ["-eo", "pipefail", "-c", $"cd \"$0\"; PATH=$PATH:/usr/sbin\n{commands}", folder.Path, .. arguments]);
}
