using System.Runtime.InteropServices;
using Kickstart.Planner;

namespace Kickstart.Executor;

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
        OwnerOf = path => OwnerOf(target.Resolve(path)),
    };

    private static (uint Uid, uint Gid)? OwnerOf(string path)
    {
        // struct statx is the same on every architecture, which struct stat is not.
        const int CurrentFolder = -100, UidAndGid = 0x18, UidField = 5, GidField = 6;
        Span<uint> fields = stackalloc uint[64];
        return Libc.StatxInto(CurrentFolder, path, 0, UidAndGid, MemoryMarshal.AsBytes(fields)) == 0
            ? (fields[UidField], fields[GidField]) : null;
    }

    private static string? Read(string folder, string name)
    {
        try
        {
            return File.ReadAllText($"{folder}/{name}").Trim();
        }
        catch (IOException)
        {
            // Not every interface has every attribute, and one that is down has no carrier to tell of.
            return null;
        }
    }
}
