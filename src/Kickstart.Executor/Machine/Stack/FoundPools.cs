using Kickstart.Parser;
using Kickstart.Planner;

namespace Kickstart.Executor;

/// <summary>Gathers ZFS devices into pools. Only an imported pool shows its datasets, and only that costs a program start.</summary>
internal sealed class FoundPools(FoundStack stack, ToolRunner tools)
{
    private const long Destroyed = 2;

    /// <summary>Lists the pools on the members found so far, and tells whether there were any.</summary>
    public async Task<bool> AddAsync(CancellationToken cancellation)
    {
        var pools = stack.Read("zfs_member", carrier => ZfsLabel.Read(carrier.Bytes))
            .Where(member => member.Metadata.Text("name").Length > 0 && member.Metadata.Number("state") != Destroyed)
            .GroupBy(member => (ulong)member.Metadata.Number("pool_guid")).ToList();
        foreach (var members in pools)
        {
            var pool = Describe(members.Key, [.. members]);
            var statistics = $"/proc/spl/kstat/zfs/{pool.Name}";
            var guid = SystemFiles.Text($"{statistics}/guid");
            if (!stack.FromBytesAlone && Directory.Exists(statistics) && (guid is null || guid == pool.OwnUuid))
            {
                await AddImportedAsync(pool, members.First().Carrier, cancellation);
            }
            else
            {
                stack.Add(pool with { Unseen = true });
            }
        }

        return pools.Count > 0;
    }

    private static Device Describe(ulong guid, List<(Carrier Carrier, MetadataTree Label)> members)
    {
        var newest = members.MaxBy(member => member.Label.Number("txg")).Label;
        var present = members.Select(member => member.Label.Number("guid")).ToHashSet();
        var vdevs = members.OrderByDescending(member => member.Label.Number("txg")).Select(member => member.Label.Section("vdev_tree"))
            .DistinctBy(vdev => vdev.Number("id")).OrderBy(vdev => vdev.Number("id")).ToList();
        var absentVdevs = Math.Clamp(newest.Number("vdev_children") - newest.List("hole_array").Count - vdevs.Count, 0, 4096);
        var data = vdevs.FindAll(vdev => vdev.Number("is_log") == 0);
        var size = data.Sum(vdev => Math.Clamp(vdev.Number("asize"), 0, InventoryJson.MaxSize.Bytes / vdevs.Count));
        return new Device($"zpool:{newest.Text("name")}", newest.Text("name"), DeviceKind.Zpool, new ByteSize(size))
        {
            Parents = [.. members.Select(member => member.Carrier.Id)],
            Missing = (int)absentVdevs + vdevs.SelectMany(Leaves).Count(leaf => !present.Contains(leaf.Number("guid"))),
            Estimated = true,
            OwnUuid = $"{guid}",
            Level = data.FirstOrDefault() is { } first && first.Text("type") is "mirror" or "raidz" or "draid"
                ? $"{first.Text("type")}{(first.Number("nparity") is > 0 and var parity ? parity : null)}"
                : null,
        };
    }

    private static IEnumerable<MetadataTree> Leaves(MetadataTree vdev) =>
        vdev.List("children") is { Count: > 0 } children ? children.OfType<MetadataTree>().SelectMany(Leaves) : [vdev];

    private async Task AddImportedAsync(Device pool, Carrier below, CancellationToken cancellation)
    {
        var (layout, datasets) = (
            await tools.RunAsync("zpool", ["list", "-vHPL", pool.Name], cancellation),
            await tools.RunAsync("zfs", ["list", "-Hpr", "-t", "filesystem,volume", "-o", "name,volsize,used", pool.Name], cancellation));
        if (!layout.Succeeded || !datasets.Succeeded)
        {
            // Its members then count as held by someone else, which keeps them out of reach.
            stack.Warn($"the imported pool {pool.Name}", (layout.Succeeded ? datasets : layout).Errors.Trim());
            stack.Add(pool with { Active = true, Unseen = true });
            return;
        }

        // The labels of spares and cache devices do not name their pool.
        var nodes = layout.Output.Split('\n', '\t').Select(word => BlockNode.At(word.Trim())).OfType<BlockNode>().ToHashSet();
        stack.PoolMembers.UnionWith(nodes);
        var members = stack.Carriers.Values.Where(carrier => carrier.Node is { } node && nodes.Contains(node))
            .Select(carrier => carrier.Id);
        var id = stack.Add(pool with { Active = true, Parents = [.. pool.Parents.Union(members)] });
        foreach (var row in datasets.Output.Split('\n').Select(line => line.Split('\t'))
            .Where(row => row.Length == 3 && row[0] != pool.Name))
        {
            var isVolume = long.TryParse(row[1], out var volumeSize);
            var dataset = new Device($"zfs:{row[0]}", row[0], DeviceKind.Dataset, new ByteSize(isVolume ? volumeSize : long.Parse(row[2])))
            {
                Parents = [id],
            };
            if (isVolume)
            {
                var path = $"/dev/zvol/{row[0]}";
                stack.Add(dataset with { Kind = DeviceKind.Zvol, Path = path }, BlockNode.At(path), within: null, below);
            }
            else
            {
                stack.Add(dataset with { FsType = "zfs", Estimated = true, Active = true });
            }
        }
    }
}
