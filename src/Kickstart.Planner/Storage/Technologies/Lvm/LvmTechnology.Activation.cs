namespace Kickstart.Planner.Storage.Technologies.Lvm;

internal sealed partial class LvmTechnology
{
    public List<Step> Activate(StorageGraph graph, Node node, List<Step> after, SourceSpan line)
    {
        if (node is not { Kind: DeviceKind.LogVol, Device.Active: false })
        {
            return after;
        }

        var group = LogicalVolumes.GroupOf(node);
        graph.Modules.UnionWith(node.Parents[0].Kind == DeviceKind.ThinPool ? ["dm_mod", "dm_thin_pool"] : ["dm_mod"]);
        node.Device = node.Device with { Path = $"/dev/{group.Name}/{node.Name}" };
        var activate = VolumeGroup.Tool(
            "lvchange", VolumeGroup.DevicesOf(group), "--activate", "y", "--ignoreactivationskip", "--ignoremonitoring",
            $"{group.Name}/{node.Name}");
        return [graph.Steps.Build("start", node, $"Activate {node}", activate, after).Writing([group])];
    }

    public ImmutableArray<ReadOnlyActivation> ActivateReadOnly(Device device, ToolInput? key, IInspectionHost host)
    {
        if (device is not { Kind: DeviceKind.LogVol, Active: false })
        {
            return [];
        }

        var machine = host.Machine;
        var parent = machine.Devices.First(other => other.Id == device.Parents[0]);
        var group = parent.Kind == DeviceKind.ThinPool ? machine.Devices.First(other => other.Id == parent.Parents[0]) : parent;
        if (parent is { Kind: DeviceKind.ThinPool, Active: false })
        {
            return ThinTables.Map(host, group, device);
        }

        var name = $"{group.Name}/{device.Name}";
        RunTool Change(params string[] options) => new("lvm",
        [
            "lvchange", .. options, "--devices", string.Join(',', group.Parents.Select(machine.PathOf)), "--config",
            $"activation{{read_only_volume_list=[\"{group.Name}\"] monitoring=0}}"
                + " global{metadata_read_only=1} backup{backup=0 archive=0}",
            name,
        ]);
        var activate = Change("--activate=y", "--ignoreactivationskip");
        return [new(device.Id, $"activate {name}", activate, Change("--activate=n")) { ReleaseAfterFailure = true }];
    }

    public Deactivation? Deactivate(Node node)
    {
        var group = LogicalVolumes.GroupOf(node);

        // In a group that was active before the run, and stays so, each volume that the run started is stopped by itself.
        var alone = group.Device.Active && !node.IsDestroyed && (node.Kind == DeviceKind.LogVol || !node.Exists);
        if (node != group && !alone)
        {
            return null;
        }

        var (command, name) = node == group ? ("vgchange", group.Name) : ("lvchange", $"{group.Name}/{node.Name}");
        return new("Deactivate", $"{node}", VolumeGroup.Tool(command, VolumeGroup.DevicesOf(group), "--activate", "n", name) with
        {
            Repeatable = true,

            // LVM cannot deactivate a group whose disk has gone, so the mappings of the volumes that we made then go directly.
            Fallback =
            [
                .. from volume in node.Children
                   where volume is { Kind: DeviceKind.LogVol, Exists: false, Device.Path: not null }
                   select new ReleaseFallback(
                       volume.Device.Id, volume.Path, ThinTables.Remove(volume.Path) with { Source = volume.Device.Source }),
            ],
        });
    }

    public Func<IBootHost, IBootActivator>? ReadBootArguments(IKernelArguments read)
    {
        var enabled = read.Flag("rd.lvm", otherwise: true);
        ImmutableArray<string> volumes =
            [.. read.All("rd.lvm.lv", text => ParseVolume(text, parts: 2)), .. read.All("rd.lvm.vg", text => ParseVolume(text, parts: 1))];
        return enabled ? host => new LvmActivator(host, volumes) : null;
    }

    private static string ParseVolume(string text, int parts) => text.Split('/') is var names && names.Length == parts
        ? string.Join('/', names.Select(name => KernelValues.Plain(name, "an LVM name")))
        : throw new FormatException(parts == 1 ? "expected a volume group" : "expected GROUP/VOLUME");
}
