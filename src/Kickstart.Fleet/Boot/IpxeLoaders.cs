namespace Kickstart.Fleet.Boot;

/// <summary>
/// The two iPXE programs that firmware fetches. Debian's package adds them to the machine's own boot menu, so they may also come
/// from the user's cache, and be kept in the fleet's folder for a server that runs as another user.
/// </summary>
internal static class IpxeLoaders
{
    public const string Bios = "undionly.kpxe";
    public const string Uefi = "snponly.efi";

    public static ImmutableArray<string> Names { get; } = [Bios, Uefi];

    private static string Cached => Path.Join(ThisUser.CacheFolder, "root/usr/lib/ipxe");

    /// <summary>The named folder, or else the first of the usual ones, if it has both.</summary>
    public static string Locate(string? named, string fleetRoot)
    {
        string[] folders = named is null ? Folders(fleetRoot) : [named];
        return Array.Find(folders, HasBoth) ?? throw new FleetException(
            $"{Bios} and {Uefi} are not in {string.Join(" or ", folders)}; run 'kickstart image fetch' and copy them from "
            + $"~/.cache/kickstart/root/usr/lib/ipxe to {Kept(fleetRoot)}, or install the package ipxe");
    }

    /// <summary>Copies the cache's into a fleet that has no others. Returns the files that it wrote, as paths in the fleet.</summary>
    public static IEnumerable<string> KeepCached(string fleetRoot)
    {
        var onlyCached = Array.Find(Folders(fleetRoot), HasBoth) == Cached;
        var lacking = Names.Where(name => onlyCached && !File.Exists(Path.Join(Kept(fleetRoot), name))).ToList();
        lacking.ForEach(name => File.Copy(Path.Join(Cached, name), Path.Join(Kept(fleetRoot), name)));
        return lacking.Select(name => $"boot/{name}");
    }

    private static string Kept(string fleetRoot) => Path.Join(fleetRoot, "boot");

    private static string[] Folders(string fleetRoot) => ["/usr/lib/ipxe", "/usr/share/ipxe", Kept(fleetRoot), Cached];

    private static bool HasBoth(string folder) => Names.All(name => File.Exists(Path.Join(folder, name)));
}
