using static Kickstart.Planner.Storage.Technologies.Lvm.LvmLabel;

namespace Kickstart.Planner.Storage.Technologies.Lvm;

/// <summary>Maps a thin volume with its pool read-only. LVM starts every pool writable, and the kernel then commits its metadata.</summary>
internal static class ThinTables
{
    public static ImmutableArray<ReadOnlyActivation> Map(IInspectionHost host, Device group, Device volume)
    {
        var purpose = $"map {group.Name}/{volume.Name}";
        try
        {
            var mappings = For(host, group, volume);
            return
            [
                .. from mapping in mappings
                   let create = new RunTool("dmsetup", ["create", mapping.Name, .. mapping.Options])
                   {
                       Input = new ToolInput.Text(mapping.Table),
                   }
                   select new ReadOnlyActivation(mapping.Name, purpose, create, Remove(mapping.Name))
                   {
                       Path = mapping == mappings[^1] ? mapping.Path : null,
                   },
            ];
        }
        catch (IOException failure)
        {
            throw new InspectionException($"cannot {purpose} read-only: {failure.Message}", "activate it with lvchange in %pre");
        }
    }

    /// <summary>Removes a mapping, given by its name or its path, without LVM.</summary>
    public static RunTool Remove(string mapping) => new("dmsetup", ["remove", "--retry", mapping]);

    /// <summary>The pool's metadata, its data, the pool and the volume, in that order.</summary>
    private static Mapping[] For(IInspectionHost host, Device group, Device volume)
    {
        var labels = host.Machine.AllDevices().Where(device => group.Parents.Contains(device.Id))
            .Select(member => (member.Path, Label: host.Read(member, LvmLabel.Read))).ToList();
        var tree = labels.Select(one => one.Label.Group).OfType<MetadataTree>().MaxBy(copy => copy.Number("seqno")) ?? new();
        var volumes = tree.Section("logical_volumes");
        var thin = volumes.Section(volume.Name).Section("segment1");
        var poolName = thin.Text("thin_pool");
        var pool = volumes.Section(poolName).Section("segment1");
        var extent = tree.Number("extent_size");

        string Stripe(object[] pair)
        {
            var physical = tree.Section("physical_volumes").Section($"{pair[0]}");
            var path = labels.Find(one => one.Label.Uuid == PlainId(physical)).Path
                ?? throw new IOException("a physical volume is missing");
            return $"{path} {physical.Number("pe_start") + ((pair[^1] as long? ?? 0) * extent)}";
        }

        string Line(MetadataTree segment) =>
            $"{segment.Number("start_extent") * extent} {segment.Number("extent_count") * extent} " + segment.Number("stripe_count") switch
            {
                0 => throw new IOException($"its pool lies on a volume of the type {segment.Text("type")}"),
                1 => "linear ",
                var count => $"striped {count} {segment.Number("stripe_size")} ",
            } + string.Join(' ', segment.List("stripes").Chunk(2).Select(Stripe)) + "\n";

        Mapping Hidden(string role) => new($"kickstart_{role}_{PlainId(volumes.Section(poolName))}",
            string.Concat(volumes.Section(pool.Text(role)).Sections.Select(segment => Line(segment.Section))), "--readonly");

        var (metadata, data) = (Hidden("metadata"), Hidden("pool"));

        // The kernel takes no pool in a read-only table; the pool's own feature keeps it from writing.
        var mapped = new Mapping($"{data.Name}_joined",
            $"0 {pool.Number("extent_count") * extent} thin-pool {metadata.Path} {data.Path} {pool.Number("chunk_size")} 0 1 read_only\n");

        // With LVM's own UUID, the next reading of the machine knows it for that volume.
        var own = PlainId(volumes.Section(volume.Name));
        var table = $"0 {volume.Size.Bytes / 512} thin {mapped.Path} {thin.Number("device_id")}\n";
        return [metadata, data, mapped, new Mapping($"kickstart_{own}", table, "--readonly", "--uuid", $"LVM-{PlainId(tree)}{own}")];
    }

    /// <summary>A device-mapper device to make.</summary>
    private sealed record Mapping(string Name, string Table, params string[] Options)
    {
        public string Path => $"/dev/mapper/{Name}";
    }
}
