using System.Text.Json;
using Kickstart.Parser;
using Kickstart.Planner;

namespace Kickstart.Executor;

/// <summary>A disk, partition, array, mapping or volume whose bytes can be read.</summary>
/// <param name="Bytes">All of it, or its beginning when the rest cannot be read without starting it.</param>
/// <param name="Node">The kernel's device for it, if there is one.</param>
internal sealed record Carrier(string Id, long Size, ByteRegion Bytes, BlockNode? Node, Content? Content, int Depth = 0);

/// <summary>What lies on the disks, found layer by layer from on-disk metadata, with sysfs telling which of it is active.</summary>
internal sealed class FoundStack(List<Diagnostic> findings) : IDisposable
{
    private const int MaxDepth = 16;

    private readonly List<FileRegion> opened = [];
    private readonly UniqueNames taken = new();
    private readonly List<Carrier> unclaimed = [];

    public OrderedDictionary<string, Device> Devices { get; } = [];

    public Dictionary<string, Carrier> Carriers { get; } = [];

    /// <summary>The kernel's devices that belong to those listed.</summary>
    public HashSet<BlockNode> Known { get; } = [];

    public HashSet<BlockNode> PoolMembers { get; } = [];

    /// <summary>Whether to see no more than the installer will, when nothing runs.</summary>
    public bool FromBytesAlone { get; init; }

    public ByteRegion Open(BlockNode node)
    {
        opened.Add(FileRegion.Open(node.Path, node.Size, node.Sector));
        return opened[^1];
    }

    public void Add(Carrier carrier)
    {
        taken.Reserve(carrier.Id);
        Carriers[carrier.Id] = carrier;
        if (carrier.Depth < MaxDepth)
        {
            unclaimed.Add(carrier);
        }
    }

    /// <summary>Lists a device that has no bytes of its own, and returns its id.</summary>
    public string Add(Device device)
    {
        var id = taken.Take(device.Id);
        Devices[id] = device with { Id = id };
        return id;
    }

    /// <summary>Lists a block device with what it holds, read from its node when it runs, else from <paramref name="within"/>.</summary>
    public void Add(Device device, BlockNode? node, ByteRegion? within, Carrier below)
    {
        var (bytes, content) = ((ByteRegion?)null, (Content?)null);
        try
        {
            // Reading a suspended mapping would block until someone resumes it.
            bytes = node is { Size: > 0 } && node["dm/suspended"] != "1" ? Open(node) : within;
            content = bytes is null ? null : Blkid.Content(bytes);
        }
        catch (IOException failure)
        {
            Warn(device.Name, failure);
            bytes = null;
        }

        var unseen = bytes is null || (content is null && bytes.Length < device.Size.Bytes);
        var id = Add(device.Holding(content) with { Active = node is not null, Unseen = unseen });
        if (node is not null)
        {
            Known.Add(node);
        }

        if (bytes is not null)
        {
            var carrier = new Carrier(id, device.Size.Bytes, bytes, node, content, below.Depth + 1);
            Add(carrier);
            if (content is null && device.Kind != DeviceKind.Other)
            {
                Guard($"the partitions of {device.Name}", () => AddPartitions(device, carrier));
            }
        }
    }

    /// <summary>Lists what the kernel has stacked on the known devices and no metadata of ours explains, such as bcache.</summary>
    public void AddOtherHolders()
    {
        var waiting = new Queue<Carrier>(Carriers.Values.Where(carrier => carrier.Node is not null));
        var ids = new Dictionary<BlockNode, string>();
        while (waiting.TryDequeue(out var below))
        {
            var above = below.Node!.Holders.Concat(ids.ContainsKey(below.Node) ? below.Node.Partitions : []);
            foreach (var node in above.Where(node => !Known.Contains(node) && node.Size > 0 && !node.IsMultipathMap))
            {
                if (ids.TryGetValue(node, out var id))
                {
                    // A device is listed after its parents, so one that was found later is left out.
                    var isEarlier = Devices.IndexOf(below.Id) < Devices.IndexOf(id);
                    Devices[id] = Devices[id] with { Parents = [.. Devices[id].Parents, .. isEarlier ? [below.Id] : (string[])[]] };
                    continue;
                }

                Guard(node.Shown, () =>
                {
                    var bytes = node["dm/suspended"] == "1" ? below.Bytes.Slice(0, 0) : Open(node);
                    var device = new Device($"other:{node.Shown}", node.Shown, DeviceKind.Other, new ByteSize(node.Size))
                    {
                        Parents = [below.Id],
                        Level = node.Technology,
                        RunningOnly = true,
                    };
                    ids[node] = Add(device.Holding(Blkid.Content(bytes)));
                    waiting.Enqueue(Carriers[ids[node]] = new Carrier(ids[node], node.Size, bytes, node, null));
                });
            }
        }
    }

    /// <summary>Takes the carriers with this signature that nothing has been built on yet.</summary>
    public List<Carrier> Take(string type)
    {
        var found = unclaimed.FindAll(carrier => carrier.Content?.Type == type);
        unclaimed.RemoveAll(carrier => carrier.Content?.Type == type);
        return found;
    }

    /// <summary>Reads each carrier's metadata. Old disks hold anything, so what cannot be understood is a warning.</summary>
    public IEnumerable<(Carrier Carrier, T Metadata)> Read<T>(string type, Func<Carrier, T> read)
    {
        var found = new List<(Carrier, T)>();
        foreach (var carrier in Take(type))
        {
            Guard($"the {type} on {carrier.Id}", () => found.Add((carrier, read(carrier))));
        }

        return found;
    }

    public void Guard(string what, Action read)
    {
        try
        {
            read();
        }
        catch (Exception failure) when (failure is IOException or InvalidDataException or ArgumentException or OverflowException
            or JsonException or KeyNotFoundException or FormatException or InvalidOperationException)
        {
            Warn(what, failure);
        }
    }

    public void Warn(string what, string cause) => findings.Add(
        MachineCodes.DamagedMetadata.At(null, $"cannot read {what}: {cause}", "what lies on it is not listed, and a file cannot keep it"));

    public void Dispose() => opened.ForEach(region => region.File.Dispose());

    /// <summary>A logical volume with a table is some guest's disk. The groups and arrays in it are not this machine's.</summary>
    private void AddPartitions(Device whole, Carrier carrier)
    {
        foreach (var entry in (Blkid.Table(carrier.Bytes)?.Partitions ?? []).Where(entry => !entry.IsExtended()))
        {
            var name = $"{whole.Name}p{entry.Number}";
            var partition = new Device($"other:{name}", name, DeviceKind.Other, entry.Size)
            {
                Parents = [carrier.Id],
                Level = DiskFacts.NestedPartition,
                Number = entry.Number,
                OwnUuid = entry.Uuid,
            };
            var node = carrier.Node?.Partitions.FirstOrDefault(own => own.Number("partition") == entry.Number);
            var below = whole.Kind is DeviceKind.LogVol or DeviceKind.Zvol ? carrier with { Depth = MaxDepth } : carrier;
            Add(partition, node, carrier.Bytes.Slice(entry.Start.Bytes, entry.Size.Bytes), below);
        }
    }

    private void Warn(string what, Exception failure) =>
        Warn(what, failure is IOException or InvalidDataException ? failure.Message : "its metadata is damaged");
}
