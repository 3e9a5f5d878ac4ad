namespace Kickstart.Planner.Storage.Technologies.Lvm;

/// <summary>Reads the logical volumes of a group from its physical volumes, without activating them.</summary>
/// <param name="physical">The bytes of the physical volume with this UUID; null when it is missing.</param>
internal sealed class LvmLayout(MetadataTree group, Func<string, ByteRegion?> physical)
{
    /// <summary>A thin volume on a cached mirror is four deep.</summary>
    private const int Deepest = 8;

    private readonly long extent = group.Number("extent_size") * 512;

    public static string TypeOf(MetadataTree segment) => segment.Text("type").Split('+')[0];

    /// <summary>The volume as far as its segments can be read; null when not even the first can.</summary>
    public ByteRegion? Read(string name, int depth = 0)
    {
        var parts = new List<ByteRegion>();
        foreach (var (_, segment) in depth < Deepest ? Volume(name).Sections : [])
        {
            var length = checked(segment.Number("extent_count") * extent);
            if (Segment(segment, length, depth + 1) is not { } part || part.Length < length)
            {
                break;
            }

            parts.Add(part.Slice(0, length));
        }

        return parts.Count > 0 ? MappedRegion.Join(parts) : null;
    }

    private MetadataTree Volume(string name) => group.Section("logical_volumes").Section(name);

    private ByteRegion? Segment(MetadataTree segment, long length, int depth) => (TypeOf(segment), segment) switch
    {
        ("striped", _) => Striped(segment, length),
        ("raid1", _) when segment.List("raids") is [_, string image, ..] => Read(image, depth),
        ("mirror", _) when segment.List("mirrors") is [string image, long first, ..] =>
            Read(image, depth)?.Slice(first * extent, length),
        ("cache" or "writecache", _) => Read(segment.Text("origin"), depth),
        ("thin", _) => Thin(segment, length, depth),
        _ => null,
    };

    private ByteRegion? Striped(MetadataTree segment, long length)
    {
        var stripes = segment.List("stripes").Chunk(2).Select(Stripe).ToList();
        return stripes.Count == 0 || stripes.Contains(null) ? null
            : stripes is [var linear] ? linear
            : MappedRegion.Chunked(
                segment.Number("stripe_size") * 512, length, stripes[0]!.Sector,
                chunk => (stripes[(int)(chunk % stripes.Count)], chunk / stripes.Count));
    }

    private ByteRegion? Stripe(object[] place)
    {
        var volume = group.Section("physical_volumes").Section($"{place[0]}");
        return physical(LvmLabel.PlainId(volume))
            ?.Slice(checked((volume.Number("pe_start") * 512) + (extent * (place[^1] as long? ?? 0))), long.MaxValue);
    }

    private ByteRegion? Thin(MetadataTree segment, long length, int depth)
    {
        var pool = Volume(segment.Text("thin_pool")).Section("segment1");
        if (segment.Text("external_origin") is not "" || Read(pool.Text("metadata"), depth) is not { } metadata
            || Read(pool.Text("pool"), depth) is not { } data)
        {
            return null;
        }

        var (map, device) = (new ThinMetadata(metadata), segment.Number("device_id"));
        return MappedRegion.Chunked(
            pool.Number("chunk_size") * 512, length, data.Sector,
            chunk => map.Find(device, chunk) is { } place ? (data, place) : (null, 0));
    }
}
