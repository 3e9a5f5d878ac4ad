using System.Text.Json;

namespace Kickstart.Executor.Probing;

/// <summary>What lies on the disks, found layer by layer from on-disk metadata, with sysfs telling which of it is active.</summary>
internal sealed class StackScan(List<Diagnostic> findings, ToolQuery query) : IStackScan, IDisposable
{
    private readonly List<FileRegion> opened = [];
    private readonly UniqueNames taken = new();
    private readonly List<ScannedDevice> unclaimed = [];
    private readonly Dictionary<string, ScannedDevice> scanned = [];
    private readonly Dictionary<string, object> pending = [];

    public OrderedDictionary<string, Device> Devices { get; } = [];

    public IEnumerable<ScannedDevice> Scanned => scanned.Values;

    public ToolQuery Query => query;

    /// <summary>The kernel's devices that belong to those listed.</summary>
    public HashSet<BlockNode> Known { get; } = [];

    /// <summary>The members that a listed device holds exclusively, though sysfs shows no holder.</summary>
    public HashSet<BlockNode> Claimed { get; } = [];

    public bool FromBytesAlone { get; init; }

    /// <summary>Climbs from the disks and partitions through all that is stacked on them.</summary>
    public async Task ClimbAsync(CancellationToken cancellation)
    {
        while (await ProbeOnceAsync())
        {
            cancellation.ThrowIfCancellationRequested();
        }

        FirmwareRaidProbe.AddSets(this);
    }

    public bool Has(string id) => scanned.ContainsKey(id);

    public ByteRegion Open(BlockNode node)
    {
        opened.Add(FileRegion.Open(node.Path, node.Size, node.Sector));
        return opened[^1];
    }

    public void Add(ScannedDevice source)
    {
        taken.Reserve(source.Id);
        scanned[source.Id] = source;
        if (source.Depth < Limits.StackHeight)
        {
            unclaimed.Add(source);
        }
    }

    public string Add(Device device)
    {
        var id = taken.Take(device.Id);
        Devices[id] = device with { Id = id };
        return id;
    }

    public void Add(Device device, IKernelDevice? node, ByteRegion? within, ScannedDevice below)
    {
        var (bytes, content) = ((ByteRegion?)null, (Content?)null);
        try
        {
            // Reading a suspended mapping would block until someone resumes it.
            bytes = node is { Size: > 0 } && node["dm/suspended"] != "1" ? Open((BlockNode)node) : within;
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
            MarkKnown([node]);
        }

        if (bytes is not null)
        {
            var source = new ScannedDevice(id, device.Size.Bytes, bytes, node, content, below.Depth + 1);
            Add(source);
            if (content is null && device.Kind != DeviceKind.Other)
            {
                Guard($"the partitions of {device.Name}", () => AddPartitions(device, source));
            }
        }
    }

    /// <summary>Lists what the kernel has stacked on the known devices and no metadata of ours explains, such as bcache.</summary>
    public void AddOtherHolders()
    {
        var waiting = new Queue<ScannedDevice>(Scanned.Where(source => source.Node is not null));
        var ids = new Dictionary<BlockNode, string>();
        while (waiting.TryDequeue(out var below))
        {
            var lower = (BlockNode)below.Node!;
            var above = lower.Holders.Concat(ids.ContainsKey(lower) ? lower.Partitions : []);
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
                    scanned[ids[node]] = new ScannedDevice(ids[node], node.Size, bytes, node, null);
                    waiting.Enqueue(scanned[ids[node]]);
                });
            }
        }
    }

    public List<(ScannedDevice Device, T Metadata)> Take<T>(string signature, Func<ScannedDevice, T> read)
    {
        var (members, found) = (unclaimed.FindAll(member => member.Content?.Type == signature), new List<(ScannedDevice, T)>());
        unclaimed.RemoveAll(member => member.Content?.Type == signature);
        members.ForEach(member => Guard($"the {signature} on {member.Id}", () => found.Add((member, read(member)))));
        return found;
    }

    public List<(ScannedDevice Device, T Metadata)> Pending<T>(string signature, Func<ScannedDevice, T> read)
    {
        var members = pending.GetValueOrDefault(signature) as List<(ScannedDevice, T)> ?? [];
        members.AddRange(Take(signature, read));
        pending[signature] = members;
        return members;
    }

    public void MarkKnown(IEnumerable<IKernelDevice> nodes) => Known.UnionWith(nodes.Cast<BlockNode>());

    public void MarkClaimed(IEnumerable<IKernelDevice> nodes) => Claimed.UnionWith(nodes.Cast<BlockNode>());

    public IKernelDevice? NodeAt(string path) => BlockNode.At(path);

    public BlockNode? NodeOf(string id) => (BlockNode?)scanned.GetValueOrDefault(id)?.Node;

    public string? KernelText(string path) => SystemFiles.Text(path);

    public bool HasKernelFolder(string path) => Directory.Exists(path);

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

    private async Task<bool> ProbeOnceAsync()
    {
        foreach (var pass in Enum.GetValues<ProbePass>())
        {
            foreach (var technology in StorageTechnologies.All)
            {
                if (await technology.ProbeAsync(this, pass))
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>A volume with a table is some guest's disk. The groups and arrays in it are not this machine's.</summary>
    private void AddPartitions(Device whole, ScannedDevice source)
    {
        foreach (var entry in (Blkid.Table(source.Bytes)?.Partitions ?? []).Where(entry => !entry.IsExtended()))
        {
            var name = $"{whole.Name}p{entry.Number}";
            var partition = new Device($"other:{name}", name, DeviceKind.Other, entry.Size)
            {
                Parents = [source.Id],
                Level = DiskFacts.NestedPartition,
                Number = entry.Number,
                OwnUuid = entry.Uuid,
            };
            var node = NodeOf(source.Id)?.Partitions.FirstOrDefault(own => own.Number("partition") == entry.Number);
            var below = whole.Kind.Traits().PartOf.IsEmpty ? source : source with { Depth = Limits.StackHeight };
            Add(partition, node, source.Bytes.Slice(entry.Start.Bytes, entry.Size.Bytes), below);
        }
    }

    private void Warn(string what, Exception failure) =>
        Warn(what, failure is IOException or InvalidDataException ? failure.Message : "its metadata is damaged");
}
