using System.Text.Json.Nodes;

namespace Kickstart.SystemTests.Faults;

/// <summary>Each tool that a run on image files uses goes wrong in turn, and the file is run again.</summary>
public sealed class ToolFaultTests
{
    // Killing one of these would harm kept data, so they have no deadline.
    private static readonly string[] Awaited = ["e2fsck", "resize2fs", "xfs_growfs"];

    // unshare starts the new system's own programs, and so stands for grub-install.
    private static readonly Dictionary<string, string[]> Tools = new()
    {
        ["GPT over dos"] = ["sgdisk", "partx", "mkfs.ext4", "mkswap", "mkfs.xfs", "tar"],
        ["logical partitions"] = ["sfdisk", "mkfs.ext2"],
        ["btrfs on two disks"] = ["mkfs.btrfs", "btrfs", "mkdir"],
        ["keep /home on dos"] = ["dd", "unshare"],
        ["keep /home on GPT"] = ["sgdisk"],
        ["grow a kept ext4"] = ["e2fsck", "resize2fs"],
        ["grow a kept xfs"] = ["xfs_growfs"],
    };

    [Fact, Trait("Tier", "Faults")]
    public async Task Each_tool_may_fail_or_hang_or_be_running_when_a_signal_comes()
    {
        var tally = new Tally();
        await Parallel.ForEachAsync(Tools, new ParallelOptions { MaxDegreeOfParallelism = 4 }, async (tools, _) =>
        {
            using var reinstall = await Reinstall.PrepareAsync(Layout.All[tools.Key]);
            await NoToolIsLeftOutAsync(reinstall);
            foreach (var tool in tools.Value)
            {
                Sabotage[] ways = [Sabotage.Fails, Sabotage.Hangs, Sabotage.Interrupt, Sabotage.Terminate];
                foreach (var way in ways.Where(way => way != Sabotage.Hangs || !Awaited.Contains(tool)))
                {
                    await tally.TryAsync(way.Kind, tool, () => SabotageAsync(reinstall, tool, way));
                }
            }
        });
        tally.Conclude();
    }

    [Fact]
    public async Task A_sample_of_tools_may_go_wrong()
    {
        var tally = new Tally();
        using var reinstall = await Reinstall.PrepareAsync(Layout.All["grow a kept ext4"]);
        foreach (var (tool, way) in new[] { ("resize2fs", Sabotage.Fails), ("tar", Sabotage.Hangs), ("sfdisk", Sabotage.Interrupt) })
        {
            await tally.TryAsync(way.Kind, tool, () => SabotageAsync(reinstall, tool, way));
        }

        tally.Conclude();
    }

    [Fact, Trait("Tier", "Faults")]
    public async Task A_tool_that_hangs_while_it_looks_at_kept_data_ends_in_a_refusal()
    {
        var tally = new Tally();
        using var reinstall = await Reinstall.PrepareAsync(Layout.All["shrink a kept ext4"]);
        await tally.TryAsync(Sabotage.Hangs.Kind, "resize2fs -P", async () =>
        {
            reinstall.Station.StandIn("resize2fs", $"[ \"$1\" != -P ] || exec sleep 1000; exec {HostTools.Find("resize2fs")} \"$@\"");
            var refused = await reinstall.Station.ApplyAsync(reinstall.File, Sabotage.Hangs.Options + reinstall.Options);
            Sabotage.Reported(refused.Expect(1).Errors, Sabotage.Hangs.Cause);
        });
        tally.Conclude();
    }

    [Fact, Trait("Tier", "Faults")]
    public async Task Any_file_system_may_be_too_small_for_the_image()
    {
        var tally = new Tally();
        using var reinstall = await Reinstall.PrepareAsync(Layout.All["keep /home on dos"]);
        foreach (var (folder, room) in new[] { ("", "2M"), ("/boot", "1M") })
        {
            await tally.TryAsync("A full target", $"{room} on {folder}/", async () =>
            {
                await reinstall.RestoreAsync();
                var fill = $"""
                    %pre-install
                    cd /mnt/sysimage{folder}; fallocate -l {room} room; cat /dev/zero >ballast; sync -f .; rm room
                    %end
                    """;
                var failed = await reinstall.Station.ApplyAsync(reinstall.File + fill, reinstall.Options);
                Sabotage.Reported(failed.Expect(3).Errors, "No space left|is full");
                await reinstall.JudgeAsync();
            });
        }

        tally.Conclude();
    }

    private static async Task SabotageAsync(Reinstall reinstall, string tool, Sabotage way)
    {
        var (station, log) = (reinstall.Station, reinstall.Station.Folder.PathTo("log"));
        await reinstall.RestoreAsync();
        File.Delete(log);
        station.StandIn(tool, way.StandIn(HostTools.Find(tool)!, log));
        try
        {
            var failed = await station.ApplyAsync(reinstall.File, $"--log {log} {way.Options}{reinstall.Options}");
            Assert.True(File.Exists(station.Folder.PathTo($"bin/{tool}.spent")), $"The stand-in was not reached.\n{failed.Errors}");
            Sabotage.Reported(failed.Expect(3).Errors, way.Cause);
        }
        finally
        {
            Directory.Delete(station.Folder.PathTo("bin"), recursive: true);
        }

        await reinstall.JudgeAsync();
    }

    private static async Task NoToolIsLeftOutAsync(Reinstall reinstall)
    {
        var log = reinstall.Station.Folder.PathTo("log");
        (await reinstall.Station.ApplyAsync(reinstall.File, $"--log {log} {reinstall.Options}")).Expect();
        var used = File.ReadLines(log).SkipWhile(line => !line.Contains(" begins: ", StringComparison.Ordinal))
            .Select(line => (string?)JsonNode.Parse(line)!["Tool"]).OfType<string>();
        Assert.Empty(used.Where(tool => !tool.EndsWith("grub-install", StringComparison.Ordinal))
            .Except(Tools.Values.SelectMany(tools => tools)));
    }
}
