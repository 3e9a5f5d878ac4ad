namespace Kickstart.SystemTests;

public sealed class TargetTests
{
    private const string KeptState = "cd target/home; find ada outward -printf '%p %M %U %l\\n' | grep -v new | sort; cat ada/notes";

    [Theory]
    [InlineData("tar -C source -cf image .")]
    [InlineData("(cd source; find . | cpio --quiet -o -H newc) >image")]
    public async Task A_kept_file_system_only_gains_what_it_lacks(string pack)
    {
        await using var tree = await WithKeptHomeAsync();
        await tree.ShellAsync(pack);
        var before = await tree.ShellAsync(KeptState);

        var notes = await tree.InstallAsync(tree.Local("image") with { Mounts = ["/home"], KeptMounts = ["/home"] });

        Assert.Equal("the image's /home/ada/notes and 1 more gave way to what is there already", Assert.Single(notes).Message);
        Assert.Equal(before, await tree.ShellAsync(KeptState));
        Assert.Equal("new\n77",
            await tree.ShellAsync("cat target/home/ada/new; stat -c %u target/home/bob/file; ls outside; find target -name '.kick*'"));
    }

    [Fact]
    public async Task A_link_in_the_image_does_not_reach_a_kept_file()
    {
        await using var tree = await WithKeptHomeAsync();
        await tree.ShellAsync("ln -s home source/h; tar -C source -cf image --no-recursion h home/ada h/ada/notes");
        var before = await tree.ShellAsync(KeptState);

        await tree.InstallAsync(tree.Local("image") with { Mounts = ["/home"], KeptMounts = ["/home"] });

        Assert.Equal(before, await tree.ShellAsync(KeptState));
    }

    [Fact]
    public async Task A_wrong_checksum_leaves_the_ESP_and_kept_data_as_they_were()
    {
        await using var tree = await WithKeptHomeAsync();
        await tree.MountAsync("/boot/efi");
        await tree.ShellAsync(
            "mkdir -p source/boot/efi/EFI/BOOT; touch source/boot/{vmlinuz,efi/EFI/BOOT/BOOTX64.EFI}; tar -C source -cf image .");
        using var server = new FileServer();
        server.Serve(tree.Folder.PathTo("image"));
        var before = await tree.ShellAsync("find target/{boot,home} | sort");

        var failure = await Assert.ThrowsAsync<RunException>(() => tree.InstallAsync(
            new UnpackPayload(new MaskedUrl($"http://127.0.0.1:{server.Port}/image"))
            {
                Checksum = new string('0', 64),
                KeptMounts = ["/home"],
                FatMounts = ["/boot/efi"],
            }));

        Assert.Equal("KS0706", failure.Diagnostic.Code);
        Assert.Equal(before, await tree.ShellAsync("find target/{boot,home} | sort"));
    }

    [Fact]
    public async Task A_hard_link_across_file_systems_becomes_a_copy()
    {
        await using var tree = await Tree.MakeAsync();
        await tree.MountAsync("/var");
        await tree.ShellAsync("chown 5:6 source/bin/one; chmod 4755 source/bin/one; tar -C source --sort=name -cf image .");

        Assert.Empty(await tree.InstallAsync(tree.Local("image") with { Mounts = ["/var"] }));
        Assert.Equal("linked\n4755 5:6\nlog\nthree", await tree.ShellAsync("cd target/var; cat three; stat -c '%a %u:%g' three; ls -A"));
    }

    [Theory]
    [InlineData("tar -C source -cf image .")]
    [InlineData("mkfs.erofs --quiet raw source; gzip -1 <raw >image")]
    public async Task A_full_target_is_named_as_the_cause(string pack)
    {
        await using var tree = await Tree.MakeAsync();
        await tree.MountAsync("", "1m");
        await tree.ShellAsync($"head -c 4M /dev/urandom >source/large; {pack}");

        Assert.Contains("the target is full",
            (await Assert.ThrowsAsync<RunException>(() => tree.InstallAsync(tree.Local("image")))).Diagnostic.Help);
    }

    [Theory]
    [InlineData("mksquashfs source image -quiet -no-progress 2>/dev/null")]
    [InlineData("mkfs.erofs --quiet image source")]
    [InlineData("mkfs.ext4 -q -d source image 40M")]
    [InlineData("(cd source; find . | cpio --quiet -o -H newc) >image")]
    [InlineData("(cd source; zip -qry ../os.zip . -x 'dev/?*'); mv os.zip image")]
    public async Task A_truncated_image_of_any_kind_fails(string pack)
    {
        await using var tree = await Tree.MakeAsync();
        await tree.ShellAsync($"head -c 4M /dev/urandom >source/large; {pack}; truncate -s $(( $(stat -c %s image) * 9 / 10 )) image");

        var failure = (await Assert.ThrowsAsync<RunException>(() => tree.InstallAsync(tree.Local("image")))).Diagnostic;

        Assert.Contains("is truncated or corrupt", failure.Render());
        Assert.Empty(Directory.GetFileSystemEntries(tree.Target));
        await Assert.ThrowsAsync<RunException>(() => PayloadInstaller.InspectAsync(tree.Local("image"), new(), _ => { }, default));
        Assert.DoesNotContain(tree.Folder.Path, await tree.ShellAsync("findmnt -rno TARGET; losetup --list"));
    }

    private static async Task<Tree> WithKeptHomeAsync()
    {
        var tree = await Tree.MakeAsync();
        await tree.MountAsync("/home");
        await tree.ShellAsync("""
            mkdir -p outside target/home/ada source/home/{ada,bob,outward}
            echo mine >target/home/ada/notes; chown -R 1005 target/home/ada; chmod 700 target/home/ada
            ln -s "$PWD/outside" target/home/outward
            cd source/home; echo theirs >ada/notes; echo new >ada/new; touch bob/file outward/file; chown 77 bob/file
            """);
        return tree;
    }
}
