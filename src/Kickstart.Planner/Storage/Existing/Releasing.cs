namespace Kickstart.Planner;

/// <summary>How each kind of device is taken down, before it is destroyed and when the install is over.</summary>
internal static class Stopping
{
    /// <summary>Null for what needs nothing, or goes with its group or pool.</summary>
    public static RunTool? Tool(Node node) => node.Kind switch
    {
        DeviceKind.Raid => MdRaid.Stop(node),
        DeviceKind.Luks => LuksContainer.Close(node),
        DeviceKind.VolGroup => VolumeGroup.Deactivate(node),
        DeviceKind.Zpool => ZfsPool.Export(node),
        _ => null,
    };

    public static string Summary(Node node, string adjective = "") => node.Kind switch
    {
        DeviceKind.Raid => $"Stop {adjective}{node}",
        DeviceKind.Luks => $"Close {adjective}LUKS mapping {node.Name}",
        DeviceKind.Zpool => $"Export {adjective}{node}",
        _ => $"Deactivate {adjective}{node}",
    };

    /// <summary>Stops all that the plan made or started, from the top. What was running before is left running.</summary>
    public static void Release(StorageGraph graph, Step unmounted)
    {
        var released = new Dictionary<Node, Step>();
        for (var index = graph.Nodes.Count - 1; index >= 0; index--)
        {
            var node = graph.Nodes[index];
            if (node.Exists && (!node.Started || node.IsDestroyed))
            {
                continue;
            }

            var above = node.Children.Select(released.GetValueOrDefault).OfType<Step>().ToList();
            var tool = node.Device.Active ? null : Tool(node) ?? LogicalVolumes.DeactivateAlone(node);
            if (tool is not null)
            {
                released[node] = graph.Steps
                    .Add(Phase.Release, "release", node, Summary(node), tool, above.Count > 0 ? above : [unmounted]).Writing([node]);
            }
            else if (above.Count > 0)
            {
                (released[node] = new Step()).After.AddRange(above);
            }
        }
    }
}
