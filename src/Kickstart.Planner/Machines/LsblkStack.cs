using System.Text.RegularExpressions;
using Kickstart.Parser;

namespace Kickstart.Planner;

/// <summary>Finds the arrays, containers, groups and pools in lsblk's tree, which shows only their nodes and signatures.</summary>
/// <param name="ids">The inventory's id for each node that has one; it starts with the disks and partitions.</param>
internal sealed partial class LsblkStack(OrderedDictionary<LsblkNode, string> ids)
{
    private const int MostNamesakes = 256;

    private static readonly ByteSize Extent = ByteSize.MiB(4);

    private readonly OrderedDictionary<string, Device> devices = [];
    private readonly UniqueNames taken = new(ids.Values);
    private readonly Dictionary<(string Type, string Key), string> shared = [];
    private readonly Dictionary<string, int> namesakes = [];
    private readonly HashSet<(LsblkNode Volume, string Parent)> visited = [];

    /// <summary>The nodes that stand for a disk, a partition or a device of a kind that we know.</summary>
    private readonly HashSet<LsblkNode> known = [.. ids.Keys];

    public ImmutableArray<Device> Read()
    {
        // The list grows as nodes are found on those before them.
        for (var index = 0; index < ids.Count; index++)
        {
            var (node, id) = ids.GetAt(index);
            switch (node.Content?.Type ?? Implied(node))
            {
                case "linux_raid_member": Array(node, id); break;
                case "crypto_LUKS": Container(node, id); break;
                case "LVM2_member": Group(node, id); break;
                case "btrfs": Btrfs(node, id); break;
                case "zfs_member" when node.Children.Count == 0: Pool(node, id); break;
            }

            node.Children.FindAll(child => !known.Contains(child) && child.Size > ByteSize.Zero).ForEach(child => Other(child, node, id));
        }

        return ParentsFirst();
    }

    private static bool IsArray(LsblkNode node) => node.Type.StartsWith("raid", StringComparison.Ordinal) || node.Type == "linear";

    private static string? Implied(LsblkNode node) => node.Children.FirstOrDefault(child => child.Type != "part") switch
    {
        { Type: "crypt" } child when !child.Json.Has("fstype") => "crypto_LUKS",
        { Type: "lvm" } => "LVM2_member",
        { } child when IsArray(child) => "linux_raid_member",
        _ => null,
    };

    /// <summary>A plan cannot use such a layer, but must show that it destroys it.</summary>
    private void Other(LsblkNode node, LsblkNode below, string parent)
    {
        // The partitions that the kernel finds on a member of an array are the array's own, seen twice.
        if (node.Type == "part" && DiskFacts.IsRaidMember(below["fstype"]))
        {
            return;
        }

        var what = node.Type switch
        {
            "part" => DiskFacts.NestedPartition,
            _ when DiskFacts.IsFirmwareRaidMember(below["fstype"]) => DiskFacts.FirmwareRaid,
            "crypt" => "dm-crypt",
            "disk" => below["fstype"] ?? "device",
            var type => type,
        };
        Join(("other", node["kname"] ?? node.Name), parent, node, () => new Device($"other:{node.Name}", node.Name, DeviceKind.Other, node.Size)
        {
            Level = what,
            OwnUuid = node["partuuid"],
            Number = node.Type == "part" ? DiskFacts.NumberIn(node.Name) : null,
        });
    }

    private void Array(LsblkNode member, string parent)
    {
        var array = member.Children.FirstOrDefault(IsArray);
        var name = member.Label is { } label ? DiskFacts.ArrayName(label) : array?.Name ?? member["uuid"] ?? member.Name;
        Join(("raid", member["uuid"] ?? name), parent, array,
            () => new Device($"raid:{name}", name, DeviceKind.Raid, array?.Size ?? member.Size)
            {
                Estimated = array is null,
                Level = array?.Type,
                Metadata = member["fsver"],
                OwnUuid = member["uuid"],
            }.Stopped());
    }

    private void Container(LsblkNode member, string parent)
    {
        var open = member.Children.FirstOrDefault(child => child.Type == "crypt");
        var size = open?.Size ?? ByteSize.Max(member.Size - ByteSize.MiB(member["fsver"] == "1" ? 2 : 16), ByteSize.Zero);
        var name = open?.Name ?? $"{member.Name}_crypt";
        Join(("luks", parent), parent, open, () => new Device($"luks:{parent}", name, DeviceKind.Luks, size)
        {
            Estimated = open is null,
            Path = $"/dev/mapper/{name}",
            Metadata = member["fsver"] is { } version ? $"luks{version}" : null,
            OwnUuid = member["uuid"],
        }.Stopped());
    }

    /// <summary>A group shows only through the names of its active volumes.</summary>
    private void Group(LsblkNode member, string parent)
    {
        if (member.Children.Where(child => child.Type == "lvm").Select(child => Split(child).Group).FirstOrDefault() is not { } name)
        {
            return;
        }

        var usable = ByteSize.Max(member.Size - ByteSize.MiB(1), ByteSize.Zero).AlignDown(Extent);
        var id = Join(("vg", name), parent, null, () => new Device($"vg:{name}", name, DeviceKind.VolGroup, ByteSize.Zero)
        {
            Estimated = true,
            Free = ByteSize.Zero,
        });
        var group = devices[id];
        var used = ByteSize.Zero;
        foreach (var volume in member.Children.Where(child => child.Type == "lvm" && shared.TryAdd(("extents", child.Name), id)))
        {
            // A thin pool's metadata has a hidden spare of the same size.
            used += volume.Size * (volume.Name.EndsWith("_tmeta", StringComparison.Ordinal) ? 2 : 1);
            Volume(volume, name, id, depth: 0);
        }

        devices[id] = group with { Size = group.Size + usable, Free = group.Free + usable - used, Unseen = false };
    }

    private void Volume(LsblkNode node, string group, string parent, int depth)
    {
        var (owner, name, layer) = Split(node);
        if (owner != group || depth > 8 || !visited.Add((node, parent)))
        {
            return;
        }

        known.Add(node);
        if (layer == "tpool")
        {
            parent = Join(("lv", $"{group}/{name}"), parent, null, () => Made(DeviceKind.ThinPool));
            devices[parent] = devices[parent] with { Unseen = false };
        }
        else if (layer is null && !HiddenVolume().IsMatch(name))
        {
            var isPool = node.Parents.Any(below => below.Name.EndsWith("_tdata", StringComparison.Ordinal));
            if (!shared.ContainsKey(("lv", $"{group}/{name}")))
            {
                Join(("lv", $"{group}/{name}"), parent, node, () => Made(isPool ? DeviceKind.ThinPool : DeviceKind.LogVol));
            }

            return;
        }

        foreach (var child in node.Children.Where(child => child.Type == "lvm"))
        {
            Volume(child, group, parent, depth + 1);
        }

        Device Made(DeviceKind kind) => new($"lv:{group}/{name}", name, kind, node.Size)
        {
            Path = $"/dev/{group}/{name}",
            Level = devices[parent].Kind == DeviceKind.ThinPool ? "thin" : null,
        };
    }

    private void Btrfs(LsblkNode member, string parent)
    {
        var uuid = member["uuid"] ?? member.Name;
        var id = Join(("btrfs", uuid), parent, null,
            () => new Device($"btrfs:{uuid}", member.Label ?? uuid, DeviceKind.Btrfs, ByteSize.Zero)
            {
                Estimated = true,
                Path = devices.GetValueOrDefault(parent)?.Path ?? $"/dev/{parent}",
            }.Holding(member.Content));
        devices[id] = devices[id] with { Size = devices[id].Size + member.Size };
    }

    private void Pool(LsblkNode member, string parent)
    {
        if (member["label"] is { } name)
        {
            var id = Join(("zpool", member["uuid"] ?? name), parent, null,
                () => new Device($"zpool:{name}", name, DeviceKind.Zpool, ByteSize.Zero) { Estimated = true, OwnUuid = member["uuid"] });
            devices[id] = devices[id] with { Size = devices[id].Size + member.Size };
        }
    }

    /// <summary>Adds a parent to the device with this key, making the device at its first member.</summary>
    private string Join((string, string) key, string parent, LsblkNode? node, Func<Device> make)
    {
        if (!shared.TryGetValue(key, out var id))
        {
            var made = make();
            if ((namesakes[made.Id] = namesakes.GetValueOrDefault(made.Id) + 1) > MostNamesakes)
            {
                throw OverLimit($"more than {MostNamesakes} devices are called {made.Name}");
            }

            shared[key] = id = taken.Take(made.Id);
            devices[id] = made.Holding(node?.Content) with { Id = id, Unseen = node is null };
        }

        if (node is not null)
        {
            ids.TryAdd(node, id);
            known.UnionWith(devices[id].Kind == DeviceKind.Other ? [] : [node]);
        }

        var parents = devices[id].Parents;
        devices[id] = devices[id] with { Parents = parents.Contains(parent) ? parents : parents.Add(parent) };
        return devices[id].Parents.Length <= InventoryJson.MaxParents
            ? id
            : throw OverLimit($"{devices[id].Name} has more than {InventoryJson.MaxParents} members");
    }

    private static InventoryException OverLimit(string what) =>
        new(InventoryCodes.OverLimit.At(null, $"the inventory is past a limit: {Wording.Printable(what)}", LsblkNode.Rerun));

    /// <summary>A group is found at its first member, perhaps before the array or container that is its second.</summary>
    private ImmutableArray<Device> ParentsFirst()
    {
        var sorted = new OrderedDictionary<string, Device>();
        for (var (before, rounds) = (-1, 0); before < sorted.Count && rounds <= InventoryJson.MaxHeight; rounds++)
        {
            before = sorted.Count;
            foreach (var device in devices.Values.Where(device =>
                device.Parents.All(id => sorted.ContainsKey(id) || !devices.ContainsKey(id))))
            {
                sorted.TryAdd(device.Id, device.Free < ByteSize.Zero ? device with { Free = ByteSize.Zero } : device);
            }
        }

        return [.. sorted.Values];
    }

    /// <summary>device-mapper joins group, volume and layer with a dash, and doubles the dashes within them.</summary>
    private static (string Group, string Volume, string? Layer) Split(LsblkNode node) =>
        node.Name.Replace("--", "\n", StringComparison.Ordinal).Split('-').Select(part => part.Replace('\n', '-')).ToArray() switch
        {
            [{ Length: > 0 } group, { Length: > 0 } volume, .. var layer] => (group, volume, layer.FirstOrDefault()),
            _ => throw node.Json.Required("name").Wrong("the name of a logical volume, as GROUP-VOLUME"),
        };

    [GeneratedRegex(@"_(tdata|tmeta|cdata|cmeta|corig|cvol|wcorig|vdata|mlog|imeta|iorig|pmspare|[rm]image_\d+|rmeta_\d+)$")]
    private static partial Regex HiddenVolume();
}
