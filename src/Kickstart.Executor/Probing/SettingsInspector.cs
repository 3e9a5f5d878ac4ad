namespace Kickstart.Executor.Probing;

/// <summary>Reads the <see cref="SettingsFacts"/>.</summary>
internal static class SettingsInspector
{
    private const string Interfaces = "/sys/class/net";

    public static SettingsFacts Inspect(TargetRoot target, RunMode mode) => new()
    {
        Ports = mode == RunMode.DiskImage || !Directory.Exists(Interfaces) ? [] :
        [
            .. Directory.GetDirectories(Interfaces).Order(StringComparer.Ordinal)
                .Where(folder => Read(folder, "type") == "1" && Path.Exists($"{folder}/device") && !Path.Exists($"{folder}/wireless"))
                .Select(folder => new NetworkPort(Path.GetFileName(folder),
                    Read(folder, "bonding_slave/perm_hwaddr") ?? Read(folder, "address") ?? "", Read(folder, "carrier") == "1")),
        ],
        OwnerOf = path => Libc.OwnerOf(target.Resolve(path)),
    };

    // Not every interface has every attribute, and one that is down has no carrier to tell of.
    private static string? Read(string folder, string name) => SystemFiles.Text($"{folder}/{name}");
}
