using Kickstart.SystemTests.Running;

namespace Kickstart.SystemTests.Os;

/// <summary>A working system is not erased for an image that can be told not to work.</summary>
public sealed class RefusalTests : IDisposable
{
    private const string Plain = "clearpart --all\npart / --grow\n";
    private const string Options = "--yes --run-scripts --firmware bios --disk-image vda.img";
    private const string Hash = "$6$salt$IxDD3jeSOb5eB1CX5LBsqZFVkJdido3OUILO5Ifz5iwMuTS4XMS130MTSuDDl3aCI6WouIL9AjRbLCelDCy.g.";

    /// <summary>Makes, and enters, a folder with all that the checks look at. It is never unpacked.</summary>
    internal const string Image = """
        mkdir -p os/{boot,etc,sbin,var/lib/dpkg,usr/{bin,lib/{grub/i386-pc,modules/6.1}}}; cd os
        for name in sbin/{init,grub-install,mkinitramfs,update-initramfs} usr/bin/systemctl; do cp /usr/bin/true $name; done
        echo code | tee boot/{vmlinuz,initrd.img}-6.1 usr/lib/grub/i386-pc/kernel.img var/lib/dpkg/status >etc/debian_version
        printf 'kernel/%s.ko\n' ext4 dm-mod dm-crypt sd_mod virtio_{pci,blk} >usr/lib/modules/6.1/modules.builtin
        touch usr/lib/modules/6.1/modules.dep; cp sbin/init sbin/cryptsetup
        echo root:x:0:0::/root:/bin/sh >etc/passwd; echo root:x:0: >etc/group; echo "root:\$6\$s\$h:1::::::" >etc/shadow
        """;

    // An old system: a root, and a second file system with programs and a package database.
    private const string UsedDisk = """
        truncate -s 400M vda.img; printf ',64M\n,16M\n' | sfdisk -q vda.img
        mkdir -p old/{bin,lib/dpkg}; echo old | tee old/bin/sh >old/lib/dpkg/status
        mkfs.ext4 -q -E offset=$((1 << 20)) vda.img 64M; mkfs.ext4 -q -d old -E offset=$((65 << 20)) vda.img 16M
        """;

    private const string KeptVar = "part / --onpart=vda1\npart /var --onpart=vda2 --noformat\n";
    private const string KeptSrv = "part / --onpart=vda1\npart /srv --onpart=vda2 --noformat\n";
    private const string KeptUsr = "part / --onpart=vda1\npart /usr --onpart=vda2 --noformat\n";

    private readonly Workstation station = new();

    public void Dispose() => station.Dispose();

    [Theory]
    [InlineData("printf '\\267' | dd of=sbin/init bs=1 seek=18 conv=notrunc status=none", Plain, "is for aarch64")]
    [InlineData("rm boot/vmlinuz-6.1", Plain, "linux-image-amd64", "--provides=kernel")]
    [InlineData("rm sbin/init", Plain, "systemd-sysv", "--provides=init")]
    [InlineData("rm sbin/grub-install", Plain, "grub-pc", "--provides=bootloader")]
    [InlineData("mkdir ../rootfs; mv * ../rootfs; mv ../rootfs .", Plain, "lies in its folder rootfs/", "--provides=init")]
    [InlineData("head -c 20M /dev/zero | tr '\\0' x >var/large", $"{Plain}part /var --size=16", "on /var, which has room for")]
    [InlineData("touch var/{1..5000}", $"{Plain}part /var --size=16", "files for /var", "inodes")]
    [InlineData("", $"{Plain}part /srv --size=310 --fstype=xfs", "no module xfs for /srv", "linux-image-amd64")]
    [InlineData("", $"{Plain}firewall --enabled", "nftables", "--provides=firewall")]
    [InlineData("mkdir etc/default; echo A=1 >usr/grub; ln -s /usr/grub etc/default/grub", $"{Plain}firewall", "no firewall")]
    [InlineData("mkdir srv; seq 2000000 >srv/large", KeptSrv, "on /srv, which has room for")]
    [InlineData("", $"{Plain}selinux --enforcing", "selinux-policy-default", "--provides=selinux")]
    [InlineData("", $"{Plain}%addon org_fedora_oscap\nprofile = cis\n%end", "compliance profile")]
    [InlineData("", $"{Plain}bootloader --md5pass=$1$salt$qJH7.N4xYta3aEG/dfqo/0", "would have no password")]
    [InlineData("", $"{Plain}network --device=team0 --teamslaves=eth0,eth1", "a team cannot be set up")]
    [InlineData("", $"{Plain}rootpw --iscrypted locked", "nobody could log in", "--lock")]
    [InlineData("", $"{Plain}rootpw {Hash}", "is a hash", "--iscrypted")]
    [InlineData("", $"{Plain}sshkey --username=ada 'ssh-ed25519 AAAA'", "no user ada", "--provides=ada")]
    [InlineData("", KeptVar, "would hide the new system's package database")]
    [InlineData("mkdir -p usr/lib/sysimage/rpm; echo new >usr/lib/sysimage/rpm/db", KeptUsr, "would hide the new system's programs")]
    [InlineData("", $"{Plain}network --device=eth0 --ip=192.0.2.5/24", "the network is not configured", "--provides=network")]
    public async Task What_the_image_lacks_for_the_file_is_refused(string change, string lines, params string[] says)
    {
        await PrepareAsync(change);

        await AssertRefusedAsync(lines, "", says);
    }

    [Theory]
    [InlineData("truncate -s -3000 os.tar.zst", "", "truncated or corrupt")]
    [InlineData("", " --checksum=0000000000000000000000000000000000000000000000000000000000000000", "KS0706")]
    public async Task A_file_that_is_not_the_one_meant_is_refused(string damage, string checksum, string says)
    {
        await PrepareAsync("");
        await ShellAsync(damage);

        await AssertRefusedAsync(Plain, checksum, [says]);
    }

    [Fact]
    public async Task An_old_package_database_is_refused_also_when_the_image_cannot_be_looked_into()
    {
        await PrepareAsync("seq 3000000 >large; mkfs.ext4 -q -d . ../raw 40M; zstd -q1 ../raw; cp --sparse=always ../{vda,before}.img");
        var file = station.Folder.Write("case.ks", $"liveimg --url=file://{station.Folder.PathTo("raw.zst")}\n{KeptVar}");

        // 104 MiB, which leave 6 for the image.
        var run = await Host.RunAsync("env", "DOTNET_GCHeapHardLimit=6800000", Artifacts.Kickstart,
            "apply", file, "--yes", "--firmware", "bios", "--disk-image", station.Folder.PathTo("vda.img"));
        await station.ReleasedAsync();

        run.Expect(1).Errors.Shows("what it holds was not checked", "error KS0720");
        await ShellAsync("cmp vda.img before.img");
    }

    [Fact]
    public async Task A_kept_file_system_with_a_twin_on_another_disk_is_refused()
    {
        await PrepareAsync("rm var/lib/dpkg/status");
        await ShellAsync("cp --sparse=always vda.img vdb.img");

        await AssertRefusedAsync(KeptVar, "", ["vdb2 has its UUID"], $"{Options} vdb.img");
    }

    [Theory]
    [InlineData("", Plain)]
    [InlineData("rm boot/* sbin/{init,grub-install}", $"{Plain}bootloader --disabled")]
    [InlineData("rm boot/* sbin/{init,grub-install}", $"{Plain}%post --provides=kernel,init,bootloader\n%end")]
    [InlineData("", $"{Plain}firewall\nsshkey --username=ada 'ssh-ed25519 AAAA'\n%post --provides=firewall,ada\n%end")]
    [InlineData("rm -r *; mkdir -p opt/app/{bin,etc}", $"{Plain}bootloader --disabled")]
    [InlineData("", $"{Plain}rootpw --iscrypted --lock locked")]
    public async Task The_same_image_passes_when_it_is_whole_or_the_file_answers_for_the_rest(string change, string lines)
    {
        await PrepareAsync(change);

        var file = station.Folder.Write("case.ks", $"liveimg --url=file://{station.Folder.PathTo("os.tar.zst")}\n{lines}\n");

        var preview = await Host.KickstartAsync("plan", file, "--disk", "vda=400", "--firmware", "bios", "--check-os");

        preview.Expect().Output.Shows("The OS", "Can log in:");
    }

    private Task<string> ShellAsync(string commands) =>
        Host.CheckAsync("bash", "-euo", "pipefail", "-c", $"cd \"$0\"; {commands}", station.Folder.Path);

    private Task<string> PrepareAsync(string change) => ShellAsync($"{UsedDisk}\n{Image}\n{change}\ntar -c . | zstd -1 >../os.tar.zst");

    private async Task AssertRefusedAsync(string lines, string checksum, string[] says, string options = Options)
    {
        var image = station.Folder.PathTo("os.tar.zst");
        using var server = new FileServer();
        server.Serve(image);
        await ShellAsync("cp --sparse=always vda.img before.img");

        foreach (var url in (string[])[$"file://{image}", $"http://127.0.0.1:{server.Port}/os.tar.zst"])
        {
            (await station.ApplyAsync($"liveimg --url={url}{checksum}\n{lines}", options)).Expect(1).Errors.Shows(says);
            await ShellAsync("cmp vda.img before.img");
        }

        (await Host.KickstartAsync("validate", station.Folder.PathTo("case.ks"))).Expect();
    }
}
