namespace Kickstart.SystemTests;

public sealed class FidelityTests
{
    private const string Tar = "tar -C source --format=posix --numeric-owner --sparse --xattrs --xattrs-include='*' --acls -c .";
    private const string Ext4 = "mkfs.ext4 -q -d source raw 40M";
    private const string Squash = "-quiet -no-progress -processors 1";
    private const Traits Plain = Traits.Acls | Traits.Attributes;

    // Every file is called "image", so that only its content can tell its type.
    [Theory]
    [InlineData(Tar + " >image", Traits.None)]
    [InlineData(Tar + " | gzip >image", Traits.None)]
    [InlineData(Tar + " | bzip2 >image", Traits.None)]
    [InlineData(Tar + " | xz -1 >image", Traits.None)]
    [InlineData(Tar + " | zstd --long=28 >image", Traits.None)]
    [InlineData(Tar + " | lz4 >image", Traits.None)]
    [InlineData("tar -C source --sparse --xattrs --xattrs-include='*' -cf image .", Traits.None)]
    [InlineData("tar -C source --sparse --xattrs --xattrs-exclude='system.*' --acls -cf image .", Traits.None)]
    [InlineData("tar -C source --format=gnu --sparse -cf image .", Plain)]
    [InlineData("bsdtar -C source --format=pax -cf image .", Traits.None)]
    [InlineData("(cd source; find . | cpio --quiet -o -H newc) >image", Plain | Traits.Holes)]
    [InlineData("(cd source; find . -depth | cpio --quiet -o -H odc) | gzip >image", Plain | Traits.Holes)]
    [InlineData("(cd source; zip -qry ../os.zip . -x 'dev/?*'); mv os.zip image", Plain | Traits.Holes | Traits.HardLinksAndDevices)]
    [InlineData($"mksquashfs source image {Squash} 2>/dev/null", Traits.Acls)]
    [InlineData($"{Ext4}; mkdir -p live/LiveOS; mv raw live/LiveOS/rootfs.img; mksquashfs live image {Squash}", Traits.None)]
    [InlineData("mkfs.erofs --quiet image source", Traits.Holes)]
    [InlineData($"{Ext4}; mv raw image", Traits.None)]
    [InlineData($"{Ext4}; zstd <raw >image", Traits.None)]
    [InlineData("truncate -s 300M raw; mkfs.xfs -q raw; mkdir m; mount raw m; cp -a source/. m; umount m; zstd <raw >image", Traits.None)]
    [InlineData("truncate -s 120M raw; mkfs.btrfs -q raw; mkdir m; mount raw m; cp -a source/. m; umount m; lz4 <raw >image", Traits.None)]
    public async Task The_tree_arrives_equal_to_its_source(string pack, Traits without)
    {
        await using var tree = await Tree.MakeAsync();
        await tree.ShellAsync(pack);
        using var server = new FileServer();
        server.Serve(tree.Folder.PathTo("image"));

        Assert.Empty(await tree.InstallAsync(new UnpackPayload(new MaskedUrl($"http://127.0.0.1:{server.Port}/image"))
        {
            Checksum = await Host.Sha256Async(tree.Folder.PathTo("image")),
        }));
        Assert.Equal(await tree.DescribeAsync("source", without), await tree.DescribeAsync("target", without));
        AssertIndexed(tree.Reading!);
        AssertIndexed(await PayloadInstaller.InspectAsync(tree.Local("image"), new(), _ => { }, default));
        Assert.DoesNotContain(tree.Folder.Path, await tree.ShellAsync("findmnt -rno TARGET; losetup --list"));
    }

    [Theory]
    [InlineData("dir", "source")]
    [InlineData("file", "raw")]
    public async Task A_local_source_is_read_in_place(string scheme, string name)
    {
        await using var tree = await Tree.MakeAsync();
        await tree.ShellAsync(Ext4);

        Assert.Empty(await tree.InstallAsync(new UnpackPayload(new MaskedUrl($"{scheme}://{tree.Folder.PathTo(name)}"))));
        Assert.Equal(await tree.DescribeAsync("source", Traits.None), await tree.DescribeAsync("target", Traits.None));
    }

    [Fact]
    public async Task Names_in_ACLs_are_those_of_the_image()
    {
        await using var tree = await Tree.MakeAsync();
        const string Acl = "user::rw-\ngroup::r--\ngroup:journal:rwx\nmask::rwx\nother::---";
        await tree.ShellAsync(
            $"tar -C source -H pax -cf image etc; tar -C source -H pax --pax-option='SCHILY.acl.access:={Acl}' -rf image owned");

        Assert.Empty(await tree.InstallAsync(tree.Local("image")));
        Assert.Contains("group:4242:rwx", await tree.ShellAsync("getfacl -n target/owned"));
    }

    [Theory]
    [InlineData($"mksquashfs source image {Squash} 2>/dev/null")]
    [InlineData($"{Ext4}; zstd <raw >image")]
    public async Task An_image_that_cannot_be_held_is_verified_whole_and_still_installed(string pack)
    {
        await using var tree = await Tree.MakeAsync();
        await tree.ShellAsync(pack);
        using var server = new FileServer();
        server.Serve(tree.Folder.PathTo("image"));
        tree.Room = 1000;

        await tree.InstallAsync(new UnpackPayload(new MaskedUrl($"http://127.0.0.1:{server.Port}/image")));

        Assert.Equal((await Host.Sha256Async(tree.Folder.PathTo("image")), null), (tree.Reading!.Sha256, tree.Reading.Files));
        Assert.Contains("do not fit into", tree.Reading.Obstacle);
        Assert.Equal(await tree.DescribeAsync("source", Traits.Acls), await tree.DescribeAsync("target", Traits.Acls));
    }

    private static void AssertIndexed(OsReading reading)
    {
        Assert.Null(reading.Obstacle);
        var facts = new TreeFacts(reading.Files!);
        Assert.Equal("journal:x:4242:\n", facts.Read("/etc/group"));
        Assert.Equal(["/bin/one", "/bin/one"], [facts.Resolve("/absolute"), facts.Resolve("/etc/relative")]);
        Assert.Equal([7, 7, 6, 16 << 20], ((string[])["/bin/one", "/var/three", "/naïve 文件", "/var/log/sparse"]).Select(facts.SizeOf));
        Assert.Equal([new string('f', 120)], facts.List($"/{new string('d', 120)}").ToList());
        Assert.Equal((true, false), (facts.CanRun("/bin/su"), facts.Has("/dangling")));
    }
}
