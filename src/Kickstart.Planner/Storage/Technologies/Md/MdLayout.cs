namespace Kickstart.Planner.Storage.Technologies.Md;

/// <summary>Reads an md array from its members without assembling it, by the layouts that md(4) describes.</summary>
internal static class MdLayout
{
    private const int LeftSymmetric = 2;

    /// <summary>Null when a member that it needs is missing, or the layout is not the default of its level.</summary>
    public static ByteRegion? Read(MdSuperblock array, IEnumerable<(MdSuperblock Block, ByteRegion Bytes)> members, long size)
    {
        // A member that has dropped out keeps its role, and old data.
        var slots = members.Where(member => member.Block.Role is not null && member.Block.Events >= array.Events - 1)
            .DistinctBy(member => member.Block.Role)
            .ToDictionary(member => (long)member.Block.Role!.Value,
                member => member.Bytes.Slice(member.Block.DataOffset, member.Block.DataSize));
        if (slots.Count == 0 || array.Reshaping)
        {
            return null;
        }

        var (count, sector) = ((long)array.Slots, slots.Values.Max(member => member.Sector));
        var whole = slots.Count == count && slots.Keys.All(slot => slot < count);
        ByteRegion Striped(long length, Func<long, (long Slot, long Chunk)> locate) => MappedRegion.Chunked(
            array.Chunk, length, sector, chunk => locate(chunk) is var (slot, row) && slots.TryGetValue(slot, out var member)
                ? (member, row)
                : throw new IOException("a member is missing"));

        (long, long) WithParity(long chunk, int parities)
        {
            var (row, column) = Math.DivRem(chunk, count - parities);
            return ((count - 1 - (row % count) + parities + column) % count, row);
        }

        (long, long) NearCopy(long chunk)
        {
            var (near, far, offset) = (Math.Max(1, array.Layout & 0xff), (array.Layout >> 8) & 0xff, (array.Layout & 0x10000) != 0);
            var copy = Enumerable.Range(0, near).Select(index => (chunk * near) + index)
                .FirstOrDefault(place => slots.ContainsKey(place % count), chunk * near);
            return (copy % count, copy / count * (offset ? far : 1));
        }

        return array.Level switch
        {
            1 => slots.Values.First().Slice(0, size),
            10 => Striped(size, NearCopy),
            -1 when whole => MappedRegion.Join(
                [.. slots.OrderBy(slot => slot.Key).Select(slot => slot.Value.Slice(0, array.WholeChunks(slot.Value.Length)))]),

            // Where the smallest member ends, the stripes change their order. What follows is not read.
            0 when whole => Striped(
                array.WholeChunks(slots.Values.Min(member => member.Length)) * count, chunk => (chunk % count, chunk / count)),
            4 when whole && count > 1 => Striped(size, chunk => (chunk % (count - 1), chunk / (count - 1))),
            5 or 6 when whole && array.Layout == LeftSymmetric && count > array.Level - 4 =>
                Striped(size, chunk => WithParity(chunk, array.Level - 4)),
            _ => null,
        };
    }
}
