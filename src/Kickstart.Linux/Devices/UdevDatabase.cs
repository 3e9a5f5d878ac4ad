namespace Kickstart.Linux.Devices;

/// <summary>udev's records of block devices.</summary>
internal static class UdevDatabase
{
    /// <summary>Those that udev has finished with. Its database is read directly, since this is polled.</summary>
    public static ImmutableArray<UdevDevice> All() => [.. SystemFiles.Names("/sys/class/block").Select(Of).OfType<UdevDevice>()];

    /// <summary>Null when udev has no record of it.</summary>
    public static UdevDevice? Of(string name) => SystemFiles.TextOrEmpty($"/sys/class/block/{name}/dev") is var number
        && SystemFiles.TextOrEmpty($"/run/udev/data/b{number}") is not "" and var entry
            ? UdevDevice.Parse(name, number, entry)
            : null;
}
