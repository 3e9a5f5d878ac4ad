using System.Text.Json.Nodes;

namespace Kickstart.SystemTests.Running;

public sealed class DiskImageTests : IDisposable
{
    private const string Small = "part / --size=200\n";

    private readonly Workstation station = new();

    public DiskImageTests() => station.Blank("vda.img");

    public void Dispose() => station.Dispose();

    [Theory]
    [InlineData("gpt")]
    [InlineData("msdos")]
    public async Task Partitions_that_only_the_kernel_still_has_make_way_for_a_new_table(string label)
    {
        // The first copy of this GPT is gone. partx takes its partitions from the second, and we list none.
        await Host.CheckAsync("bash", "-ec", """
            printf 'label: gpt\n,10M\n,100M\n' | sfdisk --quiet --no-reread --no-tell-kernel "$1"
            dd if=/dev/zero of="$1" seek=1 count=1 conv=notrunc
            """, "bash", station.Blank("vda.img"));

        var done = (await station.ApplyAsync($"clearpart --all --disklabel={label}\npart / --size=50")).Expect();

        Assert.Contains("Have the kernel forget old partitions of vda", done.Errors);
        Assert.Equal([(Workstation.MiB, 50 * Workstation.MiB)], await station.PartitionsAsync());
    }

    [Theory]
    [InlineData("gpt", "uefi")]
    [InlineData("msdos", "bios")]
    public async Task The_image_is_what_the_preview_promised_to_the_byte(string label, string firmware)
    {
        const long size = (1501 * Workstation.MiB) + 1536;
        station.Blank("vda.img", size);
        var kickstart = $"""
            clearpart --all --disklabel={label}
            part /boot --size=100 --fstype=ext2 --label="my boot"
            part / --size=300 --grow --fstype=ext4
            part /srv --size=320 --fstype=xfs --fsoptions=noatime,nofail
            part /home --size=300 --fstype=btrfs
            part swap --size=64
            """;
        var machine = station.Folder.Write("machine.json", $$"""{"version":1,"disks":[{"name":"vda","size":{{size}}}]}""");
        var plan = JsonNode.Parse(await Host.CheckAsync(Artifacts.Kickstart,
            "plan", station.Folder.Write("preview.ks", kickstart), "--format=json", "--seed=7",
                "--firmware", firmware, "--inventory", machine))!;

        (await station.ApplyAsync(kickstart, $"--yes --seed 7 --firmware {firmware} --expect {plan["id"]} --disk-image vda.img")).Expect();

        var partitions = plan["devices"]!.AsArray().Where(device => (string?)device!["kind"] == "partition").ToList();
        Assert.Equal(partitions.Select(device => ((long)device!["start"]!, (long)device["size"]!)).Order(),
            (await station.PartitionsAsync()).Order());
        var formatted = partitions.Where(device => device!["fstype"] is not null).ToList();
        Assert.Equal(5, formatted.Count);
        foreach (var device in formatted)
        {
            Assert.Equal((string?)device!["fstype"], await station.BlkidAsync((long)device["start"]!, "TYPE"));
            Assert.Equal((string?)device["uuid"], await station.BlkidAsync((long)device["start"]!, "UUID"));
        }

        // And again over what the first run left.
        (await station.ApplyAsync(kickstart, $"--yes --firmware {firmware} --disk-image vda.img")).Expect();
        Assert.NotEqual((string?)formatted[0]!["uuid"], await station.BlkidAsync((long)formatted[0]!["start"]!, "UUID"));
    }

    [Theory]
    [InlineData(Small, "--yes --expect 0123456789abcdef", "KS0605")]
    [InlineData(Small, "--seed 1", "KS0606")]
    [InlineData(Small + "%pre\ntrue\n%end", "--yes", "KS0607")]
    [InlineData(Small + "%pre --erroronfail\nfalse\n%end", "--yes --run-scripts", "KS0625")]
    [InlineData(Small + "%post --nochroot --interpreter=/no/perl\n%end", "--yes --run-scripts", "KS0604")]
    [InlineData(Small + "part /srv --size=200 --encrypted --passfile=/no/key", "--yes", "KS0603")]
    [InlineData(Small + "bootloader --disabled\nliveimg --url=file:///no/image.tar", "--yes", "KS0702")]
    [InlineData(Small + "part /srv --size=2000", "--yes", "error KS03")]
    [InlineData(Small + "part /srv --size=200 --ondisk=sdz", "--yes", "sdz")]
    [InlineData(Small + "%packages\nvim\n%end", "--yes", "packages")]
    public async Task A_refused_run_has_written_nothing(string kickstart, string options, string reason)
    {
        var refused = (await station.ApplyAsync(kickstart, $"{options} --disk-image vda.img")).Expect(1);
        Assert.Contains(reason, refused.Errors);
        Assert.True(await station.IsUntouchedAsync());
    }

    [Fact]
    public async Task It_asks_before_pre_and_again_with_the_plan()
    {
        const string kickstart = Small + "%pre\necho pre-ran\n%end\n%onerror\necho onerror-ran\n%end";
        const string options = "--run-scripts --disk-image vda.img";
        Assert.DoesNotContain("-ran", (await station.ApplyAsync(kickstart, options, "y\n")).Expect(1).Errors);

        var declined = (await station.ApplyAsync(kickstart, options, "yes\nno\n")).Expect(1);
        Assert.Contains("pre-ran", declined.Errors);
        Assert.DoesNotContain("onerror-ran", declined.Errors);
        Assert.Contains("vda1", declined.Output);
        Assert.True(await station.IsUntouchedAsync());

        (await station.ApplyAsync(kickstart, options, "yes\nyes\n")).Expect();
        Assert.Single(await station.PartitionsAsync());
    }

    [Fact]
    public async Task It_must_be_told_its_target()
    {
        // An empty file, so that nothing could happen to this machine were the check broken.
        Assert.Contains("say what to write to", (await station.ApplyAsync("", "--yes")).Expect(2).Errors);
        Assert.Contains("two images", (await station.ApplyAsync("", "--disk-image vda.img vda=other.img")).Expect(2).Errors);
    }

    [Fact]
    public async Task A_lone_image_is_the_disk_that_the_file_names()
    {
        station.Blank("disk.img");
        var done = (await station.ApplyAsync("part / --size=100 --ondisk=nvme0n1", "--yes --disk-image disk.img")).Expect();
        Assert.Contains("disk.img stands for the disk nvme0n1", done.Errors);
        Assert.Equal([(Workstation.MiB, 100 * Workstation.MiB)], await station.PartitionsAsync("disk.img"));
    }

    [Fact]
    public async Task An_ignored_image_is_not_written()
    {
        station.Blank("second.img");
        (await station.ApplyAsync("ignoredisk --drives=vda\nclearpart --all\n" + Small, "--yes --disk-image vda.img sdb=second.img"))
            .Expect();
        Assert.True(await station.IsUntouchedAsync());
        Assert.Single(await station.PartitionsAsync("second.img"));
    }

    [Theory]
    [InlineData("absent.img", "no such file")]
    [InlineData("bin", "not a regular file")]
    [InlineData("a.qcow2", "qcow2 image")]
    [InlineData("vda.img vdb=vda.img", "cannot use vda.img")]
    public async Task What_cannot_be_a_disk_is_refused(string images, string reason)
    {
        station.StandIn("unused", "");
        await Host.CheckAsync("qemu-img", "create", "-f", "qcow2", station.Folder.PathTo("a.qcow2"), "1G");
        Assert.Contains(reason, (await station.ApplyAsync(Small, $"--yes --disk-image {images}")).Expect(1).Errors);
    }

    [Fact]
    public async Task Scripts_run_in_order_and_see_the_image_and_no_other_disk()
    {
        var done = (await station.ApplyAsync($$"""
            {{Small}}{{await station.LiveImgAsync()}}
            %post --nochroot --erroronfail
            echo nochroot "$(stat -Lc %t /dev/vda)"
            %end
            %post --erroronfail --log=/root/post.log
            echo "post $KS_VAR_role" | cat >/etc/motd
            setsid sleep 1000 &
            for node in /dev/*; do if [ -b "$node" ]; then stat -Lc 'disk %n' "$node"; fi; done >/disks
            ls /proc/self/fd /sys/block /run >/dev/null && cat /etc/motd
            %end
            %post --nochroot
            cat "$ANA_INSTALL_PATH/etc/motd"; exit 9
            %end
            %pre-install
            echo "pre-install $(ls /mnt/sysimage | grep -c bin)"
            %end
            %pre
            echo pre
            %end
            """, "--yes --run-scripts --var role=web --disk-image vda.img")).Expect();

        Assert.Equal(["pre", "pre-install 0", "nochroot 7", "post web", "post web"],
            done.Errors.Split('\n').Where(line => line.StartsWith("        | ", StringComparison.Ordinal)).Select(line => line[10..]));
        Assert.Matches(@"warning KS0626: %post exited with 9\nTime: .*\nDone in", done.Errors);
        Assert.Matches(@"^disk /dev/(loop\d+)\ndisk /dev/\1p1\ndisk /dev/vda\ndisk /dev/vda1\n$",
            await station.DebugfsAsync(1, "cat /disks"));
        Assert.Equal("post web\n", await station.DebugfsAsync(1, "cat /root/post.log"));
        Assert.Equal("nameserver 192.0.2.53\n", await station.DebugfsAsync(1, "cat /etc/resolv.conf"));
    }

    [Fact]
    public async Task The_new_system_keeps_a_record_without_secrets()
    {
        var lines = (await station.LiveImgAsync()).Replace("--location=none", "--location=none --password=marker-7f3a");
        var done = (await station.ApplyAsync($"{Small}{lines}\n%post\necho marker-7f3a\n%end", "--yes --run-scripts --disk-image vda.img"))
            .Expect();

        var record = new Dictionary<string, string>();
        foreach (var name in new[] { "kickstart.ks", "plan.json", "log.jsonl", "timings.json" })
        {
            record[name] = await station.DebugfsAsync(1, $"cat /var/log/kickstart/{name}");
            Assert.Contains("Mode:  0600", await station.DebugfsAsync(1, $"stat /var/log/kickstart/{name}"));
        }

        Assert.StartsWith(Small, record["kickstart.ks"]);
        Assert.Contains($"Plan {JsonNode.Parse(record["plan.json"])!["id"]} ", done.Output);
        Assert.Contains(record["log.jsonl"].TrimEnd().Split('\n').Select(line => JsonNode.Parse(line)!),
            entry => (string?)entry["Tool"] == "sgdisk");
        Assert.True((double)JsonNode.Parse(record["timings.json"])!["seconds"]!["storage"]! > 0);
        Assert.All(record.Values.Append(done.Output).Append(done.Errors), text => Assert.DoesNotContain("marker-7f3a", text));
    }

    [Fact]
    public async Task Pre_may_write_the_layout_or_partition_by_hand()
    {
        (await station.ApplyAsync($"""
            %include {station.Folder.PathTo("layout.ks")}
            %pre --erroronfail
            echo 'start=8192, size=100MiB' | sfdisk --quiet --no-reread --no-tell-kernel /dev/vda
            echo "part / --onpart=vda1 --label=size$(($(blockdev --getsize64 /dev/vda) >> 20))" >{station.Folder.PathTo("layout.ks")}
            %end
            """, "--yes --run-scripts --disk-image vda.img")).Expect();
        Assert.Equal([(4 * Workstation.MiB, 100 * Workstation.MiB)], await station.PartitionsAsync());
        Assert.Equal("size1024", await station.BlkidAsync(4 * Workstation.MiB, "LABEL"));
    }
}
