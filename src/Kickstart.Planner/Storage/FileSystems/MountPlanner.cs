namespace Kickstart.Planner.Storage.FileSystems;

/// <summary>Mounts the new system's file systems for the install, and unmounts them afterwards.</summary>
internal static class MountPlanner
{
    /// <summary>For the installed system only: the install must write, run programs and make devices, under no SELinux policy.</summary>
    private static readonly string[] NotForInstalling =
        ["ro", "noexec", "nodev", "nosuid", "user", "users", "owner", "group", "context", "fscontext", "defcontext", "rootcontext"];

    /// <summary>Mounts each after the one that holds it, and returns the point at which all are unmounted again.</summary>
    public static Step Plan(StorageGraph graph, Step after)
    {
        var mounted = graph.Nodes.Where(node => node is { IsDestroyed: false, Device.MountPoint: not null })
            .OrderBy(node => node.Device.MountPoint, StringComparer.Ordinal).ToList();
        foreach (var (above, node) in mounted.Zip(mounted.Skip(1))
            .Where(pair => pair.First.Device.MountPoint == pair.Second.Device.MountPoint))
        {
            graph.Report(
                StorageCodes.UsedTwice, node.Device.Source, $"both {above} and {node} are mounted on {node.Device.MountPoint}",
                "give one of them another mount point", above.Device.Source);
        }

        foreach (var node in mounted)
        {
            after = graph.Steps.Add(Phase.Mount, "mount", node, $"Mount {node} on {node.Device.MountPoint}", MountOf(node), after)
                .Writing([node]);
        }

        foreach (var node in Enumerable.Reverse(mounted))
        {
            var place = node.Device.MountPoint!;
            after = graph.Steps.Add(Phase.Release, "unmount", node, $"Unmount {place}", new Unmount(place), after).Writing([node]);
        }

        return after;
    }

    /// <summary>Mounts a file system's top level for work that its tool does only then. The work is given the folder.</summary>
    public static Step Briefly(StorageGraph graph, Node node, string type, Step after, Func<string, Step, Step> work)
    {
        graph.BriefMounts++;
        var place = $"/.kickstart-{graph.BriefMounts}";
        graph.Modules.UnionWith(FileSystemTypes.Modules(type));
        var mount = new Mount(SourceOf(node).Source, place, type, FileSystemTypes.Of(type)?.TopLevel);
        var done = work(
            graph.Options.TargetRoot.TrimEnd('/') + place, graph.Steps.Build("enter", node, $"Mount {node} for a moment", mount, after));
        return graph.Steps.Build("leave", node, $"Unmount {node}", new Unmount(place), done);
    }

    private static Mount MountOf(Node node)
    {
        var (source, needed) = SourceOf(node);

        // A quoted context has commas of its own.
        var unquoted = string.Concat((node.Device.MountOptions ?? "").Split('"').Where((_, index) => index % 2 == 0));
        var given = StorageTables.MountOptions(node.Device with { MountOptions = unquoted })
            .Where(option => !NotForInstalling.Contains(option.Split('=')[0])).ToList();
        given.AddRange(needed);
        return new Mount(source, node.Device.MountPoint!, node.Device.FsType ?? "auto", given.Count > 0 ? string.Join(',', given) : null);
    }

    private static (string Source, string[] Options) SourceOf(Node node) => node.Technology?.MountSource(node) ?? (node.Path, []);
}
