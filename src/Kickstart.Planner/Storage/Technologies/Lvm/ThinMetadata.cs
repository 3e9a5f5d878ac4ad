namespace Kickstart.Planner.Storage.Technologies.Lvm;

/// <summary>The map of a thin pool: a B-tree of its volumes, each of which is a B-tree of chunks.</summary>
internal sealed class ThinMetadata(ByteRegion bytes)
{
    private const int BlockSize = 4096, Deepest = 16;

    /// <summary>The number of the pool's chunk that holds a volume's chunk; null where nothing was written yet.</summary>
    public long? Find(long volume, long chunk)
    {
        const int MagicAt = 32, Magic = 27022010, MappingRoot = 320, TimeBits = 24;
        var superblock = bytes.Read(0, BlockSize);
        return superblock.I64(MagicAt) == Magic && Lookup(superblock.I64(MappingRoot), volume) is { } root
            ? Lookup(root, chunk) >>> TimeBits
            : null;
    }

    private long? Lookup(long block, long key)
    {
        const int Flags = 4, Leaf = 2, Count = 16, Capacity = 20, Keys = 32, MostEntries = (BlockSize - Keys) / 16;
        for (var depth = 0; depth < Deepest; depth++)
        {
            var node = bytes.Read(block * BlockSize, BlockSize);
            var (count, capacity) = (node.U32(Count), node.U32(Capacity));
            if (count > capacity || capacity > MostEntries)
            {
                break;
            }

            var index = Enumerable.Range(0, (int)count).LastOrDefault(entry => node.I64(Keys + (8 * entry)) <= key, -1);
            if (index < 0)
            {
                return null;
            }

            block = node.I64(Keys + (8 * ((int)capacity + index)));
            if ((node.I32(Flags) & Leaf) != 0)
            {
                return node.I64(Keys + (8 * index)) == key ? block : null;
            }
        }

        throw new IOException("the metadata of its thin pool is damaged");
    }
}
