namespace Kickstart.Planner.Storage.Technologies.Zfs;

/// <summary>Tries the properties of a pool and of its datasets. ZFS judges values only in a real pool, so one is made on a file.</summary>
internal static class ZfsOptionProbe
{
    // These name a place, ask for a key or need the real pool's room.
    private static readonly string[] LeftOut =
    [
        "altroot", "bootfs", "cachefile", "encryption", "keyformat", "keylocation", "mountpoint", "pbkdf2iters", "refreservation",
        "reservation",
    ];

    public static void Plan(StorageGraph graph, ZpoolCommand pool, IEnumerable<ZfsCommand> datasets, bool forGrub)
    {
        string[] own = [.. Options("-o", pool.Properties), .. Options("-O", pool.FsOptions)];
        var others = datasets.Where(dataset => Options("-o", dataset.Properties).Length > 0).Select(DryRun).ToList();
        if (own.Length + pool.Features.Length + others.Count > 0)
        {
            // It has the real pool's features, since a property may need one that GRUB rules out.
            var (limit, features) = ZfsPool.Features(pool, forGrub);
            string[] arguments = ["create", "-f", .. limit, "-R", OptionProbe.Folder, "-m", "none", .. features, .. own];
            var create = new RunTool("zpool", [.. arguments, OptionProbe.Name, OptionProbe.StandIn(0)])
            {
                Summary = "properties",
                Source = pool.Span,
            };
            var destroy = new RunTool("zpool", ["destroy", OptionProbe.Name]);
            graph.OptionProbes.Add(new OptionProbe([ByteSize.MiB(128)], [create, .. others]) { Undo = destroy });
        }
    }

    private static RunTool DryRun(ZfsCommand dataset)
    {
        string[] shape = dataset.Size is null ? [] : ["-s", "-V", "16M"];
        return new RunTool("zfs", ["create", "-n", .. shape, .. Options("-o", dataset.Properties), $"{OptionProbe.Name}/trial"])
        {
            Summary = "properties",
            Source = dataset.Span,
        };
    }

    private static string[] Options(string flag, IEnumerable<ZfsProperty> properties) =>
        [.. ZfsPool.Options(flag, ZfsPool.Merge([], properties).Where(property => !LeftOut.Contains(property.Name)))];
}
