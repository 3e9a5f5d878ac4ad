namespace Kickstart.Planner.Storage.Technologies.Zfs;

/// <summary>The label of a ZFS device, read without the ZFS module. It describes the pool and the device's own top-level vdev.</summary>
internal static class ZfsLabel
{
    private const int LabelSize = 256 << 10, ListOffset = 16 << 10, ListSize = 112 << 10;
    private const int Number = 8, Text = 9, Numbers = 16, List = 19, Lists = 20;

    public static MetadataTree Read(ByteRegion device)
    {
        var end = device.Length - (device.Length % LabelSize);
        foreach (var label in new[] { 0, LabelSize, end - (2 * LabelSize), end - LabelSize })
        {
            // The first byte names the encoding: XDR.
            if (device.Read(label + ListOffset, ListSize) is [1, 0 or 1, 0, 0, ..] and var bytes)
            {
                var at = 4;
                return ReadList(bytes, ref at, depth: 0);
            }
        }

        throw new InvalidDataException("no label");
    }

    private static MetadataTree ReadList(byte[] bytes, ref int at, int depth)
    {
        var list = new MetadataTree();
        for (at += 8; bytes.BigI32(at) is not 0 and var size;)
        {
            if (size < 0 || depth > MetadataTree.MaxDepth)
            {
                throw new InvalidDataException("its label is damaged");
            }

            var next = checked(at + size);
            at += 8;
            var name = ReadText(bytes, ref at);
            var (type, count) = (bytes.BigI32(at), bytes.BigI32(at + 4));
            at += 8;
            list.Set(name, ReadValue(bytes, ref at, type, count, depth));
            at = Math.Max(at, next);
        }

        at += 8;
        return list;
    }

    private static object ReadValue(byte[] bytes, ref int at, int type, int count, int depth)
    {
        var items = new List<object>();
        for (var index = 0; type is Numbers or Lists && index < count; index++)
        {
            items.Add(type == Lists ? ReadList(bytes, ref at, depth + 1) : bytes.BigI64(at + (8 * index)));
        }

        return type switch
        {
            Number => bytes.BigI64(at),
            Text => ReadText(bytes, ref at),
            List => ReadList(bytes, ref at, depth + 1),
            _ => items,
        };
    }

    private static string ReadText(byte[] bytes, ref int at)
    {
        var text = bytes.Text(at + 4, bytes.BigI32(at));
        at += 4 + ((bytes.BigI32(at) + 3) & ~3);
        return text;
    }
}
