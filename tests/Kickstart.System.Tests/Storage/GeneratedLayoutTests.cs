using Xunit.Abstractions;

namespace Kickstart.SystemTests;

public sealed class GeneratedLayoutTests(ITestOutputHelper output)
{
    private const long Size = 3L << 29;

    [Fact]
    public Task A_sample_of_layouts_is_built_as_previewed() => BuildAsync(firstSeed: 0, count: 4, stacks: 2, flipped: false);

    [Theory]
    [Trait("Tier", "All")]
    [InlineData(1000, false)]
    [InlineData(2000, true)]
    [InlineData(3000, false)]
    [InlineData(4000, true)]
    public Task Many_more_are(int firstSeed, bool flipped) => BuildAsync(firstSeed, count: 12, stacks: 1, flipped);

    /// <summary>No disk is a whole number of MiB, and each bus is seen with both sector sizes.</summary>
    private async Task BuildAsync(int firstSeed, int count, int stacks, bool flipped)
    {
        var (one, other) = flipped ? (4096, 512) : (512, 4096);
        await using var guest = await StorageGuest.StartAsync(
            output,
            (Size + (one * 3), DiskBus.Virtio, one), (Size + 77_594_624 + (other * 35), DiskBus.Scsi, other),
            (Size - (one * 1001), DiskBus.Nvme, one), (Size + (other * 255), DiskBus.Virtio, other));
        var blank = await guest.InventoryAsync();
        Assert.Equal(2, blank.Disks.Count(disk => disk.LogicalSector == 4096));
        string Layout(int seed) =>
            $"clearpart --all --disklabel={(seed % 3 == 0 ? "dos" : "gpt")}\n{LayoutGenerator.Write(seed, blank.Disks, stacks)}";
        int[] seeds =
            [.. Enumerable.Range(firstSeed, 1000).Where(seed => !StorageGuest.Preview(Layout(seed), blank, 0).IsRefused).Take(count)];
        Assert.Equal(count, seeds.Length);
        foreach (var seed in seeds)
        {
            await guest.BuildAsync($"layout {seed}", Layout(seed));
        }

        guest.AssertNoFaults();
    }
}
