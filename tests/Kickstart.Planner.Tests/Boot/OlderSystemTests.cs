using System.Text.RegularExpressions;
using Kickstart.Planner.Storage.Technologies.Md;

namespace Kickstart.Planner.Tests.Boot;

/// <summary>The on-disk features that a new installer's tools are left with, for each age of OS image.</summary>
public sealed class OlderSystemTests
{
    private const string Compatibility = "/usr/share/zfs/compatibility.d/";

    private const string Zfs = "reqpart --add-boot\npart zfs.1 --grow\nzpool rpool zfs.1\nzfs / rpool/os\n";

    [Theory]
    [InlineData("", "", true)]
    [InlineData("6.1.0-9-amd64", "", true)]
    [InlineData("6.12.9+deb13-amd64", "", false)]
    [InlineData("6.12.9+deb13-amd64 6.1.0-9-amd64", "", true)]
    [InlineData("6.12.9+deb13-amd64", "\n%post --provides=kernel\n%end", true)]
    [InlineData("6.1.0-9-amd64", "--mkfsoptions='-O no-holes,bgt'", false)]
    public void Btrfs_gets_its_block_group_tree_only_for_kernels_that_are_known_to_be_new(string kernels, string more, bool isOff)
    {
        const string Members = "reqpart\npart btrfs.1 --size=999\npart btrfs.2 --size=999\n";
        var mkfs = Tool($"{Members}btrfs / btrfs.* {more}", Kernels(kernels), "mkfs.btrfs");

        Assert.Equal(isOff, Regex.IsMatch(Line(mkfs, "6.19"), @" --features \^block-group-tree /dev/\w+ /dev/\w+$"));
        Assert.DoesNotContain("^block", Line(mkfs, "6.17"));
        Assert.Equal(Line(mkfs, "6.19"), string.Join(' ', mkfs.ArgumentsFor(version: null)));
    }

    [Theory]
    [InlineData("", "", "nrext64 exchange parent")]
    [InlineData("6.12.1", "", "nrext64 exchange parent")]
    [InlineData("6.1.0", "-i nrext64=0", "nrext64 exchange parent")]
    [InlineData("6.1.0", "-i exchange=1", "nrext64 parent")]
    [InlineData("5.4.0-1-generic", "-m bigtime=1", "nrext64 inobtcount rmapbt exchange parent")]
    [InlineData("3.10.0-1160.el7", "", "nrext64 bigtime inobtcount rmapbt reflink sparse exchange parent")]
    public void Xfs_leaves_off_what_the_kernel_cannot_mount(string kernels, string options, string off)
    {
        var mkfs = Tool($"reqpart --add-boot\npart / --grow --fstype=xfs --mkfsoptions='{options}'", Kernels(kernels), "mkfs.xfs");

        Assert.Equal(off, string.Join(' ', Regex.Matches(Line(mkfs, "6.18"), @" (\w+)=0(?= )").Select(match => match.Groups[1].Value)));
    }

    [Theory]
    [InlineData("/etc/os-release", "2.1.11", null, null)]
    [InlineData("/etc/os-release", "2.2.0", "draid", "vdev_zaps_v2")]
    [InlineData(Compatibility + "openzfs-2.1-linux", "2.4.4", "draid", "head_errlog")]
    [InlineData(Compatibility + "openzfs-2.2", "2.3.2", "head_errlog", "fast_dedup")]
    [InlineData(Compatibility + "openzfs-2.3", "2.3.2", null, null)]
    [InlineData("/usr/lib/x86_64-linux-gnu/libzpool.so.4", "2.1.11", "zstd_compress", "draid")]
    [InlineData("/lib/libzfs.so.2", "2.1.11", "encryption", "log_spacemap")]
    public void A_newer_zpool_enables_what_the_images_OpenZFS_has(string file, string installer, string? enabled, string? absent)
    {
        var line = Line(Tool(Zfs, Kernels("6.1.0").With(file), "zpool"), installer);

        Assert.Matches(enabled is null ? "^create -f -R (?!.*feature@)" : $"^create -d .*feature@{enabled}=enabled", line);
        Assert.DoesNotContain(absent ?? " -d ", line);
    }

    [Fact]
    public void A_property_gets_its_pool_feature_and_is_refused_for_an_image_that_lacks_it()
    {
        var planned = new BootCase(Zfs + "zfs /srv rpool/srv --property=checksum=blake3\n");
        var (older, newer) = (planned.Fit(Kernels("6.1.0").With(Compatibility + "openzfs-2.1-linux")),
            planned.Fit(Kernels("6.1.0").With(Compatibility + "openzfs-2.2")));
        older.Apply(planned.First.Actions);
        newer.Apply(planned.First.Actions);

        Assert.Contains(planned.First.Actions.OfType<RunTool>(), tool => Line(tool, "2.2.0").Contains("feature@blake3=enabled"));
        Assert.Equal(("KS0880", 6), (Assert.Single(older.Diagnostics).Code, older.Diagnostics[0].Span!.Line));
        Assert.Empty(newer.Diagnostics);
    }

    [Theory]
    [InlineData("", 2)]
    [InlineData("6.18.3", 2)]
    [InlineData("7.0.1", 0)]
    public void Arrays_lose_the_new_field_unless_every_kernel_knows_it(string kernels, int rewrites)
    {
        var planned = new BootCase(BootCase.Mirror);

        var actions = planned.Fit(Kernels(kernels)).Apply(planned.First.Actions);

        Assert.Equal(rewrites, actions.OfType<RewriteMetadata>().Count());
        Assert.Empty(actions.SelectMany(action => action.After).Except(actions.Select(action => action.Id)));
        Assert.All(actions.OfType<RewriteMetadata>(), step => Assert.Equal(step.Id.Replace("rewrite", "release"), step.After.Single()));
    }

    [Fact]
    public void Clearing_the_field_gives_the_superblock_that_an_older_kernel_would_have_written()
    {
        // The words sum to 0x1_a92c_4f00 without the field, so the carry counts. The odd number of roles ends within a word.
        var block = new byte[4096];
        (int At, uint Value)[] words = [(0, 0xa92b4efc), (4, 1), (16, 0xffffffff), (220, 1), (224, 512), (256, 0xffff0003), (20, 0x10000)];
        Array.ForEach(words, word => BitConverter.TryWriteBytes(block.AsSpan(word.At), word.Value));

        var (offset, cleared) = MdBlockSize.Clear(new Bytes(block))!.Value;

        Assert.Equal((0, 0xa92c4f01, 0), (offset, cleared.U32(216), cleared.I32(224)));
        cleared.CopyTo(block, 0);
        Assert.Null(MdBlockSize.Clear(new Bytes(block)));
    }

    private static Dictionary<string, string> Kernels(string versions) =>
        versions.Split(' ', StringSplitOptions.RemoveEmptyEntries).ToDictionary(version => $"/boot/vmlinuz-{version}", _ => "");

    private static RunTool Tool(string text, Dictionary<string, string> image, string name)
    {
        var planned = new BootCase(text);
        return planned.Fit(image).Apply(planned.First.Actions).OfType<RunTool>().First(tool => tool.Tool == name);
    }

    private static string Line(RunTool tool, string version) => string.Join(' ', tool.ArgumentsFor(Version.Parse(version)));

    private sealed record Bytes(byte[] All) : ByteRegion(0, All.Length, 512)
    {
        protected override void Fill(Span<byte> bytes, long position) => All.AsSpan((int)position, bytes.Length).CopyTo(bytes);
    }
}
