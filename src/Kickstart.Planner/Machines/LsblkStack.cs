namespace Kickstart.Planner.Machines;

/// <summary>Finds the arrays, containers, groups and pools in lsblk's tree, which shows only their nodes and signatures.</summary>
/// <param name="ids">The inventory's id for each node that has one; it starts with the disks and partitions.</param>
internal sealed class LsblkStack(OrderedDictionary<LsblkNode, string> ids)
{
    private const int MostNamesakes = 256;

    private readonly UniqueNames taken = new(ids.Values);
    private readonly Dictionary<(string Type, string Key), string> shared = [];
    private readonly Dictionary<string, int> namesakes = [];

    public OrderedDictionary<string, Device> Devices { get; } = [];

    /// <summary>What a technology has dealt with already: lsblk repeats a node under each of its parents.</summary>
    public HashSet<object> Visited { get; } = [];

    /// <summary>The nodes that stand for a disk, a partition or a device of a kind that we know.</summary>
    public HashSet<LsblkNode> Known { get; } = [.. ids.Keys];

    public ImmutableArray<Device> Read()
    {
        // The list grows as nodes are found on those before them.
        for (var index = 0; index < ids.Count; index++)
        {
            var (node, id) = ids.GetAt(index);
            (node.Content is { } content ? StorageTechnologies.Signing(content.Type) : Implied(node))?.ReadLsblk(this, node, id);
            foreach (var child in node.Layers.Where(child => !Known.Contains(child) && child.Size > ByteSize.Zero))
            {
                Other(child, node, id);
            }
        }

        return ParentsFirst();
    }

    /// <summary>Adds a parent to the device with this key, making the device at its first member.</summary>
    public string Join((string, string) key, string parent, LsblkNode? node, Func<Device> make)
    {
        if (!shared.TryGetValue(key, out var id))
        {
            var made = make();
            namesakes[made.Id] = namesakes.GetValueOrDefault(made.Id) + 1;
            if (namesakes[made.Id] > MostNamesakes)
            {
                throw OverLimit($"more than {MostNamesakes} devices are called {made.Name}");
            }

            shared[key] = id = taken.Take(made.Id);
            Devices[id] = made.Holding(node?.Content) with { Id = id, Unseen = node is null };
        }

        if (node is not null)
        {
            ids.TryAdd(node, id);
            Known.UnionWith(Devices[id].Kind == DeviceKind.Other ? [] : [node]);
        }

        var parents = Devices[id].Parents;
        Devices[id] = Devices[id] with { Parents = parents.Contains(parent) ? parents : parents.Add(parent) };
        return Devices[id].Parents.Length <= InventoryJson.MaxParents
            ? id
            : throw OverLimit($"{Devices[id].Name} has more than {InventoryJson.MaxParents} members");
    }

    /// <summary>Joins a member to a device that has no node, and is taken to be as large as all its members.</summary>
    public void JoinAndGrow((string, string) key, string parent, LsblkNode member, Func<Device> make)
    {
        var id = Join(key, parent, null, make);
        Devices[id] = Devices[id] with { Size = Devices[id].Size + member.Size };
    }

    public bool Has((string, string) key) => shared.ContainsKey(key);

    private static IStorageTechnology? Implied(LsblkNode node) => node.Layers.FirstOrDefault(child => child.Type != "part") is { } child
        ? StorageTechnologies.All.FirstOrDefault(technology => technology.ImpliesMember(child))
        : null;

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
        var key = ("other", node["kname"] ?? node.Name);
        Join(key, parent, node, () => new Device($"other:{node.Name}", node.Name, DeviceKind.Other, node.Size)
        {
            Level = what,
            OwnUuid = node["partuuid"],
            Number = node.Type == "part" ? DiskFacts.NumberIn(node.Name) : null,
        });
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
            foreach (var device in Devices.Values.Where(device =>
                device.Parents.All(id => sorted.ContainsKey(id) || !Devices.ContainsKey(id))))
            {
                sorted.TryAdd(device.Id, device.Free < ByteSize.Zero ? device with { Free = ByteSize.Zero } : device);
            }
        }

        return [.. sorted.Values];
    }
}
