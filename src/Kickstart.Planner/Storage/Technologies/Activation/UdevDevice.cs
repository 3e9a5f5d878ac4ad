namespace Kickstart.Planner.Storage.Technologies.Activation;

/// <summary>A block device as udev knows it.</summary>
/// <param name="Number">MAJOR:MINOR.</param>
internal sealed record UdevDevice(string Name, string Number, ImmutableArray<string> Links, IReadOnlyDictionary<string, string> Properties)
{
    public string Path => "/dev/" + Name.Replace('!', '/');

    public string Type => this["ID_FS_TYPE"];

    public string Uuid => this["ID_FS_UUID"];

    public string Label => BootDeviceName.Unescape(this["ID_FS_LABEL_ENC"]);

    public bool IsMember => this["ID_FS_USAGE"] == "raid";

    /// <summary>blkid also calls the member of a pool a file system, though it cannot be mounted.</summary>
    public bool HoldsFiles => this["ID_FS_USAGE"] == "filesystem"
        && StorageTechnologies.Signing(Type) is null or { Kinds: [{ IsFileSystem: true }, ..] };

    public string this[string property] => Properties.GetValueOrDefault(property, "");

    public static UdevDevice Parse(string name, string number, string entry)
    {
        var lines = entry.Split('\n');
        var properties = new Dictionary<string, string>();
        foreach (var line in lines)
        {
            if (line is ['E', ':', .. var pair] && pair.Split('=', 2) is [var key, var value])
            {
                properties[key] = value;
            }
        }

        return new UdevDevice(name, number, [.. lines.Where(line => line is ['S', ':', ..]).Select(line => "/dev/" + line[2..])],
            properties);
    }

    public bool UuidStartsWith(string digits) => KernelValues.Digits(Uuid).StartsWith(digits, StringComparison.Ordinal);

    /// <summary>What there is, for the message about a device that is not.</summary>
    public static string Describe(IReadOnlyList<UdevDevice> devices) => devices.Count == 0
        ? "there are no block devices: the image may lack the driver"
        : "these are the devices:" + string.Concat(devices.Select(device => $"\n    {device}"));

    public override string ToString() =>
        $"{Path} {Type}{(Label == "" ? "" : $" LABEL={Label}")}{(Uuid == "" ? "" : $" UUID={Uuid}")}".TrimEnd();
}
