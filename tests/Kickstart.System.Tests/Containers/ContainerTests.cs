using Kickstart.SystemTests.Running;
using static Kickstart.SystemTests.Containers.OciLayout;

namespace Kickstart.SystemTests.Containers;

public sealed class ContainerTests : IAsyncLifetime
{
    private static readonly byte[] Lower = Tar(Entry("etc"), Entry("etc/old", "old"), Entry("etc/name", "lower"));
    private static readonly byte[] Upper = Tar(Entry("etc/.wh.old", ""), Entry("etc/name", "upper"));

    private Tree tree = null!;
    private OciLayout layout = null!;

    public async Task InitializeAsync()
    {
        tree = await Tree.MakeAsync();
        layout = new OciLayout(tree.Folder.PathTo("layout"));
    }

    public async Task DisposeAsync() => await tree.DisposeAsync();

    // Every file is called "image", so that only its content can tell its type.
    [Theory]
    [InlineData("mv layout image")]
    [InlineData("skopeo copy -q --dest-compress-format zstd oci:layout:os oci:image")]
    [InlineData("skopeo copy -q oci:layout:os oci-archive:image")]
    [InlineData("skopeo copy -q oci:layout:os docker-archive:image:os:1")]
    [InlineData("skopeo copy -q oci:layout:os docker-archive:saved; gzip <saved >image")]
    public async Task Each_form_of_an_image_arrives_equal_to_its_source(string pack)
    {
        await tree.ShellAsync("""
            mkdir -p source/etc/gone; echo x >source/etc/gone/file; echo odd >$'source/caf\xe9'; touch -d @1 source/etc
            tar -C source --format=posix --sparse --xattrs --xattrs-include='*' -cf layer .
            rm -r source/etc/gone; touch -d @1 source/etc
            """);
        layout.Name("os", layout.AddImage([await File.ReadAllBytesAsync(tree.Folder.PathTo("layer")), Tar(Entry("etc/.wh.gone", ""))]));
        await tree.ShellAsync(pack);

        Assert.Empty(await tree.InstallAsync(tree.Local("image")));

        Assert.Equal(await tree.DescribeAsync("source", Traits.None), await tree.DescribeAsync("target", Traits.None));
        Assert.Equal(("journal:x:4242:\n", null), (tree.Reading!.Files!.Text("/etc/group"), tree.Reading.Files.Find("/etc/gone")));
        await tree.ShellAsync("rm {source,target}/caf*");
    }

    [Theory]
    [InlineData("oci://{0}/layout:multi")]
    [InlineData("oci-archive://{0}/image:multi")]
    public async Task The_name_and_the_machines_processor_choose_the_image(string url)
    {
        layout.Name("other", layout.AddImage([Lower]));
        var digest = layout.Name("multi", layout.AddIndex(layout.AddImage([Lower], "arm64"), layout.AddImage([Lower, Upper])));
        await tree.ShellAsync("tar -C layout -cf image .");
        url = url.Replace("{0}", tree.Folder.Path);

        await tree.InstallAsync(new UnpackPayload(new MaskedUrl(url)));

        Assert.Equal((digest, "target/etc/name:upper"), (tree.Reading!.Digest, await tree.ShellAsync("grep -r . target")));
        await tree.InstallAsync(new UnpackPayload(new MaskedUrl(url)) { Arch = Architecture.Arm64 });
        Assert.Equal("lower", await tree.ShellAsync("cat target/etc/name"));
        (await RefuseAsync(url[..^":multi".Length])).Shows("several images", "other", "multi");
    }

    [Theory]
    [InlineData("oci://{0}/layout")]
    [InlineData("{0}/image")]
    public async Task A_change_to_any_part_is_refused_before_the_first_write(string url)
    {
        layout.Name("os", layout.AddIndex(layout.AddImage([Lower, Upper])));
        var blobs = Directory.GetFiles($"{layout.Folder}/blobs/sha256");
        Assert.Equal(5, blobs.Length);
        foreach (var blob in blobs)
        {
            var bytes = await File.ReadAllBytesAsync(blob);
            await File.WriteAllBytesAsync(blob, [.. bytes, (byte)' ']);
            await tree.ShellAsync("tar -C layout -cf image .");

            (await RefuseAsync(url.Replace("{0}", tree.Folder.Path))).Shows("KS0708", $"{Path.GetFileName(blob)} has the digest");
            await File.WriteAllBytesAsync(blob, bytes);
        }
    }

    [Fact]
    public async Task Bootc_and_another_processor_are_refused_with_the_reason()
    {
        layout.Name("bootc", layout.AddImage([Lower], label: "containers.bootc"));
        layout.Name("arm", layout.AddIndex(layout.AddImage([Lower], "arm64")));

        (await RefuseAsync($"oci://{layout.Folder}:bootc")).Shows("KS0723", "bootc or ostree");
        (await RefuseAsync($"oci://{layout.Folder}:arm")).Shows("KS0718", "is for linux/arm64");
    }

    [Fact]
    public async Task A_link_of_a_lower_layer_leads_to_no_file_outside_the_target()
    {
        var link = new System.Formats.Tar.PaxTarEntry(System.Formats.Tar.TarEntryType.SymbolicLink, "out") { LinkName = tree.Folder.PathTo("source") };
        layout.Name("os", layout.AddImage([Tar(link), Tar(Entry("out/owned", "new"), Entry("out/.wh.labelled", ""))]));

        await tree.InstallAsync(tree.Local("layout"));

        Assert.Equal("owned\nlabelled\nnew", await tree.ShellAsync("cat source/owned source/labelled target$PWD/source/owned"));
    }

    [Fact]
    public async Task An_install_removes_the_containers_leftovers_and_records_the_digest()
    {
        using var station = new Workstation();
        station.Blank("vda.img", 200 * Workstation.MiB);
        await station.LiveImgAsync();
        var leftovers = Tar(Entry(".dockerenv", ""), Entry("usr/sbin/policy-rc.d", "exit 101"), Entry("etc/apt/apt.conf.d/docker-clean", "x"));
        var digest = layout.Name("os", layout.AddImage([await File.ReadAllBytesAsync(station.Folder.PathTo("os.tar")), leftovers]));

        (await station.ApplyAsync("part / --grow\nbootloader --disabled", $"--yes --disk-image vda.img --os oci:{layout.Folder}")).Expect();

        var names = string.Concat(await Task.WhenAll(((string[])["/", "/usr/sbin", "/etc/apt/apt.conf.d"]).Select(path => station.DebugfsAsync(1, $"ls {path}"))));
        Assert.DoesNotMatch("docker|policy", names);
        Assert.Contains("localhost", await station.DebugfsAsync(1, "cat /etc/hosts"));
        Assert.Contains($"\"digest\": \"{digest}\"", await station.DebugfsAsync(1, "cat /var/log/kickstart/plan.json"));
    }

    private async Task<string> RefuseAsync(string url)
    {
        await tree.ShellAsync("rm -r target; mkdir target");
        var refusal = await Assert.ThrowsAsync<RunException>(() => tree.InstallAsync(new UnpackPayload(new MaskedUrl(url))));
        Assert.Empty(Directory.GetFileSystemEntries(tree.Target));
        return refusal.Diagnostic.Render();
    }
}
