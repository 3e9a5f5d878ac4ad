namespace Kickstart.Planner.Storage.Disks;

/// <summary>The disks that a file spells out by a name or a link, and not by a pattern, a tag or a rule.</summary>
internal sealed class NamedDisks(Document document)
{
    private readonly ILookup<string, DeviceName> written = ByKey(document.Typed.SelectMany(command =>
        StorageSpec.DevicesOf(command).Concat(command is PartCommand { OnDisk: { } disk } ? [disk] : [])));

    private readonly ILookup<string, DeviceName> named = ByKey(document.Typed.SelectMany(command =>
        DiskSelection.DisksNamedBy(command).Concat(command is ClearPartCommand clear ? clear.List : [])));

    /// <summary>The name by which a line puts something on this disk or on one of its partitions.</summary>
    public DeviceName? WrittenTo(Disk disk) => Keys(disk).SelectMany(key => written[key]).FirstOrDefault(name => !name.Text.Contains('|'));

    public bool IsWrittenTo(Disk disk) => Keys(disk).Any(written.Contains);

    public bool IsNamed(Disk disk) => Keys(disk).Any(named.Contains);

    private static ILookup<string, DeviceName> ByKey(IEnumerable<DeviceName> names) =>
        names.SelectMany(name => name.Text.Split('|'), (name, text) => (name, text))
            .ToLookup(pair => DeviceNames.Key(pair.text), pair => pair.name);

    // Every path has the links that come from the disk's own ids.
    private static IEnumerable<string> Keys(Disk disk) => disk.Partitions.SelectMany(partition => partition.Links.Add(partition.Name))
        .Concat(disk.Links.Add(disk.Name)).Select(DeviceNames.Key)
        .Where(key => !DeviceNames.IsTag(key) && !key.StartsWith("disk/by-id/", StringComparison.Ordinal));
}
