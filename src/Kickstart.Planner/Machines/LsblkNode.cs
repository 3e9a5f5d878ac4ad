namespace Kickstart.Planner.Machines;

/// <summary>A device in lsblk's output. lsblk repeats a device under each of its parents; here it is one node.</summary>
internal sealed class LsblkNode(JsonField json)
{
    public const string Rerun = $"save the output of '{LsblkReader.Command}', run as root";

    public JsonField Json => json;

    public string Name { get; } = NameOf(json.Required("name", Rerun).Text());

    public string Type { get; } = json.Required("type", Rerun).Text().Trim().ToLowerInvariant();

    public ByteSize Size { get; } = json["size"]?.Size(Rerun) ?? (json.Has("size") ? ByteSize.Zero : json.Required("size", Rerun).Size());

    public List<LsblkNode> Parents { get; } = [];

    public List<LsblkNode> Children { get; } = [];

    public bool IsMultipathMap => Type == "mpath";

    /// <summary>What lies on it. A multipath map is the same disk, and no layer.</summary>
    public IEnumerable<LsblkNode> Layers => Children.Where(child => !child.IsMultipathMap);

    public Content? Content => this["fstype"] is { } type and not "mpath_member"
        ? new Content(type) { Label = Label, Uuid = this["uuid"], MountedAt = MountPoints.Where(at => at[0] == '/').MinBy(at => at.Length) }
        : null;

    /// <summary>Outside a UTF-8 locale, lsblk writes each byte of a letter such as ö as \xNN.</summary>
    public string? Label => json["label"]?.Text() is { } label
        ? Uri.UnescapeDataString(label.Replace("%", "%25", StringComparison.Ordinal).Replace(@"\x", "%", StringComparison.Ordinal))
        : null;

    /// <summary>lsblk 2.37 added the list; before it, only one mount point shows.</summary>
    public IEnumerable<string> MountPoints => json.Items("mountpoints")
        .Where(item => item.Kind == System.Text.Json.JsonValueKind.String).Select(item => item.Text())
        .Append(this["mountpoint"]).OfType<string>().Where(at => at.Length > 0);

    public string? this[string column] => json[column]?.Trimmed();

    /// <summary>All nodes in the order of their first mention, from a tree or from the flat form that --list prints.</summary>
    public static List<LsblkNode> ReadAll(JsonField root)
    {
        var nodes = new OrderedDictionary<string, LsblkNode>();
        var edges = new List<(string Parent, LsblkNode Child)>();
        foreach (var item in root.Items("blockdevices", InventoryJson.MaxDevices))
        {
            Visit(item, item["pkname"]?.Trimmed());
        }

        foreach (var (key, child) in edges.Distinct())
        {
            if (nodes.TryGetValue(NameOf(key), out var parent) && parent != child)
            {
                parent.Children.Add(child);
                child.Parents.Add(parent);
            }
        }

        return [.. nodes.Values];

        void Visit(JsonField item, string? parent)
        {
            var read = new LsblkNode(item);
            var key = NameOf(read["kname"] ?? read.Name);
            var node = nodes.TryAdd(key, read) ? read : nodes[key];
            if (nodes.Count > InventoryJson.MaxDevices)
            {
                throw root.Error(InventoryCodes.OverLimit, $"is past the limit of {InventoryJson.MaxDevices} devices", null);
            }

            if (parent is not null)
            {
                edges.Add((parent, node));
            }

            foreach (var child in item.Items("children", InventoryJson.MaxDevices))
            {
                Visit(child, key);
            }
        }
    }

    // With --paths, every name is a path.
    private static string NameOf(string name) =>
        name.StartsWith("/dev/mapper/", StringComparison.Ordinal) ? name[12..]
        : name.StartsWith("/dev/", StringComparison.Ordinal) ? name[5..]
        : name;
}
