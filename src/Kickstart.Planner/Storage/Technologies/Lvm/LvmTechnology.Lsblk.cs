using System.Text.RegularExpressions;

namespace Kickstart.Planner.Storage.Technologies.Lvm;

/// <summary>In lsblk's tree, a group shows only through the names of its active volumes.</summary>
internal sealed partial class LvmTechnology
{
    private static readonly ByteSize AssumedExtent = ByteSize.MiB(4);

    public bool ImpliesMember(LsblkNode child) => child.Type == "lvm";

    public string Omission(string member) => $"lsblk shows only active volumes, and none of the physical volume on {member}";

    public void ReadLsblk(LsblkStack stack, LsblkNode member, string parent)
    {
        if (member.Children.Where(ImpliesMember).Select(child => SplitMapName(child).Group).FirstOrDefault() is not { } name)
        {
            return;
        }

        var usable = ByteSize.Max(member.Size - ByteSize.MiB(1), ByteSize.Zero).AlignDown(AssumedExtent);
        var id = stack.Join(("vg", name), parent, null, () => new Device($"vg:{name}", name, DeviceKind.VolGroup, ByteSize.Zero)
        {
            Estimated = true,
            Free = ByteSize.Zero,
        });
        var group = stack.Devices[id];
        var used = ByteSize.Zero;
        foreach (var volume in member.Children.Where(ImpliesMember))
        {
            if (!stack.Visited.Contains(("extents", volume.Name)))
            {
                stack.Visited.Add(("extents", volume.Name));

                // A thin pool's metadata has a hidden spare of the same size.
                used += volume.Size * (volume.Name.EndsWith("_tmeta", StringComparison.Ordinal) ? 2 : 1);
                ReadVolume(stack, volume, name, id, depth: 0);
            }
        }

        stack.Devices[id] = group with { Size = group.Size + usable, Free = group.Free + usable - used, Unseen = false };
    }

    private void ReadVolume(LsblkStack stack, LsblkNode node, string group, string parent, int depth)
    {
        var (owner, name, layer) = SplitMapName(node);
        if (owner != group || depth > 8 || stack.Visited.Contains((node, parent)))
        {
            return;
        }

        stack.Visited.Add((node, parent));
        stack.Known.Add(node);
        var key = ("lv", $"{group}/{name}");
        if (layer == "tpool")
        {
            parent = stack.Join(key, parent, null, () => Made(DeviceKind.ThinPool));
            stack.Devices[parent] = stack.Devices[parent] with { Unseen = false };
        }
        else if (layer is null && !HiddenVolume().IsMatch(name))
        {
            var isPool = node.Parents.Any(below => below.Name.EndsWith("_tdata", StringComparison.Ordinal));
            if (!stack.Has(key))
            {
                stack.Join(key, parent, node, () => Made(isPool ? DeviceKind.ThinPool : DeviceKind.LogVol));
            }

            return;
        }

        foreach (var child in node.Children.Where(ImpliesMember))
        {
            ReadVolume(stack, child, group, parent, depth + 1);
        }

        Device Made(DeviceKind kind) => new($"lv:{group}/{name}", name, kind, node.Size)
        {
            Path = $"/dev/{group}/{name}",
            Level = stack.Devices[parent].Kind == DeviceKind.ThinPool ? "thin" : null,
        };
    }

    /// <summary>device-mapper joins group, volume and layer with a dash, and doubles the dashes within them.</summary>
    private static (string Group, string Volume, string? Layer) SplitMapName(LsblkNode node) =>
        node.Name.Replace("--", "\n", StringComparison.Ordinal).Split('-').Select(part => part.Replace('\n', '-')).ToArray() switch
        {
            [{ Length: > 0 } group, { Length: > 0 } volume, .. var layer] => (group, volume, layer.FirstOrDefault()),
            _ => throw node.Json.Required("name").Wrong("the name of a logical volume, as GROUP-VOLUME"),
        };

    [GeneratedRegex(@"_(tdata|tmeta|cdata|cmeta|corig|cvol|wcorig|vdata|mlog|imeta|iorig|pmspare|[rm]image_\d+|rmeta_\d+)$")]
    private static partial Regex HiddenVolume();
}
