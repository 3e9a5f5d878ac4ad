namespace Kickstart.SystemTests;

/// <summary>What needs no guest. A first file makes a file system labelled "keep", and a second must keep its data.</summary>
public sealed class KeepOnImageTests : IDisposable
{
    private const string Resize = "part /home --onpart=LABEL=keep --noformat --resize";
    private const string Butter = "btrfs none --data=raid1 --label=keep btrfs.1 btrfs.2";

    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData("msdos", "part /home --size=500 --label=keep", $"{Resize} --size=90\npart / --grow", 1, 90)]
    [InlineData("gpt", "part /home --size=100 --label=keep", $"{Resize} --grow\npart / --size=98", 1, 700)]
    [InlineData("gpt", "part /home --size=300 --fstype=xfs --label=keep", $"{Resize} --size=500", 1, 500)]
    [InlineData("gpt", "part /home --size=700 --fstype=btrfs --label=keep", $"{Resize} --size=400", 1, 400)]
    [InlineData("gpt", "part /home --size=300 --fstype=btrfs --label=keep",
        "part btrfs.1 --onpart=vda1 --noformat --resize --size=600\nbtrfs none --noformat --label=keep btrfs.1\n"
        + "btrfs /srv --subvol --name=srv LABEL=keep", 1, 600)]
    [InlineData("msdos", "part /a --size=20\npart /b --size=20\npart /c --size=20\npart /d --size=20\npart /home --size=60 --label=keep",
        "clearpart --list=vda1,vda5\npart / --size=20\npart /d --size=20\npart /home --onpart=vda6 --noformat", 6, 60)]
    [InlineData("gpt", "part btrfs.1 --ondisk=vda --size=300\npart btrfs.2 --ondisk=vda --size=300\n"
        + $"{Butter}\nbtrfs /home --subvol --name=home LABEL=keep",
        $"part btrfs.1 --onpart=vda1 --noformat\npart btrfs.2 --onpart=vda2 --noformat\n{Butter} --noformat\n"
        + "btrfs /home --subvol --name=home --noformat LABEL=keep\nbtrfs / --subvol --name=root LABEL=keep", 1, 300)]
    public async Task Files_written_beforehand_are_the_same_afterwards(
        string table, string first, string second, long number, long mebibytes)
    {
        await Host.CheckAsync("truncate", "--size=800M", folder.PathTo("vda.img"));
        (await ApplyAsync($"clearpart --all --initlabel --disklabel={table}\n{first}")).Expect(0);
        await WithinAsync("head -c 8M /dev/urandom | tee data >$1/data");

        // The image then gets another loop device, while the kernel remembers a btrfs under the old one's name.
        var spare = (await Host.CheckAsync("losetup", "--find", "--show", "--read-only", folder.PathTo("data"))).Trim();
        var again = await ApplyAsync(second);
        await Host.CheckAsync("losetup", "--detach", spare);
        again.Expect(0);

        var found = await WithinAsync("cmp data $1/data; echo ${device##*p}; blockdev --getsize64 $device; stat -f --printf '%b\\n%S' .");
        var numbers = found.Split('\n').Select(long.Parse).ToArray();
        Assert.Equal((number, mebibytes << 20), (numbers[0], numbers[1]));

        // The file system was resized with its partition: only its own overhead parts the two.
        Assert.InRange(numbers[2] * numbers[3], numbers[1] * 0.7, numbers[1]);
    }

    [Fact]
    public async Task A_partition_after_a_gap_in_the_numbers_can_be_used()
    {
        var image = folder.PathTo("vda.img");
        await Host.CheckAsync("truncate", "--size=100M", image);
        await Host.CheckAsync("sgdisk", "--new=14:0:+4M", "--new=15:0:+40M", "--new=1:0:0", image);

        (await ApplyAsync("part /home --onpart=vda15 --label=keep")).Expect(0);

        Assert.Equal("keep\n", await Host.CheckAsync("blkid", "-p", "-O", "5M", "-s", "LABEL", "-o", "value", image));
    }

    [Fact]
    public async Task A_shrink_that_the_files_do_not_allow_changes_no_byte()
    {
        await Host.CheckAsync("truncate", "--size=100M", folder.PathTo("vda.img"));
        (await ApplyAsync("part /home --grow --label=keep")).Expect(0);
        await WithinAsync("head -c 50M /dev/urandom >data");
        var before = await Host.Sha256Async(folder.PathTo("vda.img"));

        Assert.Contains("error KS0405", (await ApplyAsync($"{Resize} --size=40")).Expect(1).Errors, StringComparison.Ordinal);
        Assert.Equal(before, await Host.Sha256Async(folder.PathTo("vda.img")));
    }

    public void Dispose() => folder.Dispose();

    private Task<Outcome> ApplyAsync(string kickstart) => Host.KickstartAsync(
        "apply", folder.Write("case.ks", kickstart), "--disk-image", folder.PathTo("vda.img"), "--firmware=bios", "--yes");

    /// <summary>Runs commands in the kept file system, in a mount namespace that ends with them.</summary>
    private Task<string> WithinAsync(string commands) => Host.CheckAsync("unshare", "--mount", "bash", "-ec", $$"""
        loop=$(losetup --find --show --partscan $1/vda.img)
        trap 'cd /; umount $1/m || true; losetup --detach $loop' EXIT
        partx --update $loop
        members=$(blkid --cache-file /dev/null --match-token LABEL=keep --output device ${loop}p*)
        device=${members%%$'\n'*}
        [ $(blkid --probe --match-tag TYPE --output value $device) != btrfs ] || options=$(printf 'device=%s,' $members)
        [ -z "$options" ] || btrfs device scan --forget $members 2>/dev/null || true
        mkdir -p $1/m; mount -o ${options}rw $device $1/m; cd $1/m; [ ! -d home ] || cd home
        {{commands}}
        """, "bash", folder.Path);
}
