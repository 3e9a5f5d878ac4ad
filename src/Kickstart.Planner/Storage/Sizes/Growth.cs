namespace Kickstart.Planner.Storage.Sizes;

/// <summary>What one volume wants of a space. A fixed one has no weight.</summary>
internal readonly record struct Demand(ByteSize Minimum, ByteSize? Cap = null, long Weight = 0)
{
    /// <summary>The weight of a grower without a size: that of the largest one with a size.</summary>
    public const long Unsized = -1;
}

/// <summary>Shares a space among volumes.</summary>
internal static class Growth
{
    /// <summary>
    /// Gives each its minimum, and growers all the rest in proportion to their weights, up to their caps.
    /// Minimums must be whole grains, and must fit.
    /// </summary>
    public static ByteSize[] Share(ByteSize space, ByteSize grain, IReadOnlyList<Demand> demands)
    {
        var sizes = demands.Select(demand => demand.Minimum).ToArray();
        var growers = Enumerable.Range(0, demands.Count).Where(index => demands[index].Weight != 0).ToArray();
        if (growers.Length == 0)
        {
            return sizes;
        }

        var total = (space / grain) - demands.Where(demand => demand.Weight == 0).Sum(demand => demand.Minimum / grain);
        var heaviest = Math.Max(1, growers.Max(index => demands[index].Weight));

        // At a level, the heaviest grower has that many grains. One level up, nobody gains more than one.
        long At(Int128 level, int index)
        {
            var demand = demands[index];
            var share = level * (demand.Weight == Demand.Unsized ? heaviest : demand.Weight) / heaviest;
            return Math.Max(demand.Minimum / grain, (long)Int128.Min(share, Math.Min(total, demand.Cap / grain ?? total)));
        }

        var lightest = growers.Min(index => demands[index].Weight == Demand.Unsized ? heaviest : demands[index].Weight);
        var (low, high) = (Int128.Zero, (Int128)total * ((heaviest / lightest) + 1));
        while (low < high)
        {
            var middle = (low + high + 1) / 2;
            var fits = growers.Aggregate(Int128.Zero, (sum, index) => sum + At(middle, index)) <= total;
            (low, high) = fits ? (middle, high) : (low, middle - 1);
        }

        var left = total - growers.Sum(index => At(low, index));
        foreach (var index in growers)
        {
            var extra = Math.Min(left, At(low + 1, index) - At(low, index));
            sizes[index] = grain * (At(low, index) + extra);
            left -= extra;
        }

        return sizes;
    }

    public static ByteSize Sum(this IEnumerable<ByteSize> sizes) => sizes.Aggregate(ByteSize.Zero, (sum, size) => sum + size);

    public static ByteSize Percent(this ByteSize whole, decimal percent) => new((long)(whole.Bytes * percent / 100));
}
