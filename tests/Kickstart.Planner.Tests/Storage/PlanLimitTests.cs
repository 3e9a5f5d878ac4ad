using static Kickstart.Planner.Tests.Planned;

namespace Kickstart.Planner.Tests;

public sealed class PlanLimitTests
{
    private const string Volume = "logvol /§ --vgname=g --name=v§ --size=8";

    private static readonly Inventory Many = Machine([.. Enumerable.Range(0, 500).Select(number => Blank($"disk{number}", 100))]);

    /// <summary>Each § is the line's number, and … is a hundred more parents.</summary>
    [Theory]
    [InlineData("volgroup g disk0", Volume, 1_000, 5_000, "20,000 steps")]
    [InlineData("volgroup g disk*", Volume, 100, 1_200, "characters")]
    [InlineData("zpool p disk0", "zfs none p/§…", 20, 200, "characters")]
    [InlineData("", "ignoredisk --drives=*x§*", 500, 12_000, "tries")]
    [InlineData("", "ignoredisk --only-use=d[i§]sk*", 50, 600, "tries")]
    [InlineData("", "disk rule§ --model=absent", 100, 1_500, "tries|characters")]
    public void A_plan_is_made_up_to_a_limit_and_refused_past_it(string start, string unit, int fits, int tooMany, string limit)
    {
        Plan PlanOf(int count) => Many.Try(Lines(start, unit.Replace("…", string.Concat(Enumerable.Repeat("/a", 100))), count));

        Assert.DoesNotContain("KS0150", PlanOf(fits).Findings());
        var refused = PlanOf(tooMany);
        Assert.Matches($"KS0150: past a limit: this plan needs over .*({limit})", refused.Findings());
        Assert.Empty(refused.Devices);
    }

    [Fact]
    public void A_machine_and_a_file_together_have_a_limit_on_devices()
    {
        var partitions = Enumerable.Range(1, 40).Select(number => (number, 10L * number, 1L, (string?)null)).ToArray();
        Machine([.. Many.Disks.Select(disk => disk.Holding(TableKind.Gpt, partitions))]).Refuses("clearpart --none", ParserCodes.Limit);
    }

    [Fact]
    public void A_pattern_for_each_disk_of_a_shelf_is_far_from_the_limit()
    {
        var shelf = Machine([.. Many.Disks.Take(100).Select(disk => disk.Holding(TableKind.Gpt, (1, 1, 100, "ext4")))]);
        var list = string.Join(',', shelf.Disks.Select(disk => $"{disk.Name}p*"));
        var file = Lines($"clearpart --list={list}", "part /§ --size=9 --ondisk=disk§", 100);

        Assert.False(shelf.Try(file).IsRefused);
    }

    [Theory]
    [InlineData("makefs absent§", 1_500, 1_000)]
    [InlineData("ignoredisk --drives=absent§", 11_000, 10_000)]
    public void Findings_stop_being_listed_where_the_readers_do(string unit, int lines, int listed) =>
        Assert.Equal(listed, Machine(Blank("sda", 9)).Try(Lines("", unit, lines)).Diagnostics.Length);

    [Fact]
    public void One_long_name_widens_no_other_row_of_the_preview()
    {
        var plan = Many.Plan(
            $"btrfs none --label=a disk0\nbtrfs /a --subvol --name={new string('n', 250)} a\nbtrfs /b --subvol --name=b a");
        Assert.InRange(TextPreview.Render(plan).Split('\n').Single(line => line.Contains("├─b ")).Length, 1, 140);
    }

    private static string Lines(string start, string unit, int count) =>
        string.Join('\n', Enumerable.Range(0, count).Select(number => unit.Replace("§", $"{number}")).Prepend(start));
}
