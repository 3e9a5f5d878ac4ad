namespace Kickstart.SystemTests;

/// <summary>What needs the initramfs's own tools and kernel, a real FAT or little memory.</summary>
public sealed class PayloadGuestTests
{
    private const string Layout = "clearpart --all\npart /boot/efi --size=64\npart / --grow\nbootloader --disabled";

    [Fact]
    public async Task The_initramfs_unpacks_each_kind_beside_a_real_ESP()
    {
        await using var tree = await Tree.MakeAsync();
        await tree.ShellAsync("""
            mkdir -p source/boot/efi/EFI/vendor live/LiveOS; cd source/boot/efi
            echo loader >EFI/vendor/shim.efi; chown -R 5:6 .; chmod 4700 EFI/vendor/shim.efi
            ln EFI/vendor/shim.efi twin.efi; ln -s EFI link
            cd ../../..; tar -C source --xattrs --sparse -c . | xz -1 >one; mkfs.erofs --quiet raw source; gzip -1 <raw >two
            mkfs.ext4 -q -d source live/LiveOS/rootfs.img 40M; mksquashfs live three -quiet -no-progress
            """);
        using var machine = new TestMachine(Firmware.Uefi);
        machine.AddDisk(ByteSize.MiB(512));
        await using var shell = await GuestShell.StartAsync(machine, "ip=dhcp");

        foreach (var name in (string[])["one", "two", "three"])
        {
            var applied = await shell.ApplyAsync($"""
                {Layout}
                {await machine.LiveImgAsync(tree.Folder.PathTo(name))}
                %post --nochroot --erroronfail
                cd /mnt/sysimage
                cat boot/efi/EFI/vendor/shim.efi boot/efi/twin.efi 'naïve 文件' >/run/found
                grep -c 'boot/efi vfat' /proc/mounts >>/run/found
                %end
                """);

            Assert.Contains("/boot/efi/link is a symbolic link, which FAT cannot hold", applied.Expect().Errors);
            Assert.Equal("loader\nloader\nnames\n1", await shell.CheckAsync("cat /run/found; rm /run/found"));
        }
    }

    [Fact]
    public async Task An_image_larger_than_the_memory_installs_in_256_MiB()
    {
        await using var tree = await Tree.MakeAsync();
        await tree.ShellAsync("for n in {1..9}; do head -c 32M /dev/urandom >source/large$n; done; tar -C source -c . | zstd -1 >image");
        using var machine = new TestMachine { Memory = ByteSize.MiB(256), Initramfs = await Artifacts.DefaultInitramfsAsync() };
        machine.AddDisk(ByteSize.GiB(2));

        var outcome = await machine.InstallAsync($"""
            clearpart --all
            part / --grow
            bootloader --disabled
            {await machine.LiveImgAsync(tree.Folder.PathTo("image"))}
            %post --nochroot --erroronfail
            sha256sum </mnt/sysimage/large9
            %end
            """);

        Assert.Contains(await Host.Sha256Async(tree.Folder.PathTo("source/large9")), outcome.Expect().Console);
    }
}
