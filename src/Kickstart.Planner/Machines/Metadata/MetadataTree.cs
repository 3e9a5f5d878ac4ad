namespace Kickstart.Planner.Machines.Metadata;

/// <summary>Named numbers, texts, lists and sections, as LVM and ZFS keep their metadata. What is absent reads as empty.</summary>
internal sealed class MetadataTree
{
    public const int MaxDepth = 32;

    private readonly OrderedDictionary<string, object> values = [];

    public IEnumerable<(string Name, MetadataTree Section)> Sections =>
        values.Where(value => value.Value is MetadataTree).Select(value => (value.Key, (MetadataTree)value.Value));

    public void Set(string name, object value) => values[name] = value;

    public long Number(string name) => values.GetValueOrDefault(name) as long? ?? 0;

    public string Text(string name) => values.GetValueOrDefault(name) as string ?? "";

    public MetadataTree Section(string name) => values.GetValueOrDefault(name) as MetadataTree ?? new();

    public List<object> List(string name) => values.GetValueOrDefault(name) as List<object> ?? [];
}
