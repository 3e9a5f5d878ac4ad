namespace Kickstart.Fleet.Folder;

/// <summary>Finds what would keep a fleet's hosts from installing, as far as no machine is needed.</summary>
internal static class FleetCheck
{
    private const int MostDescribed = 50;

    /// <summary>Reads every file that a host needs, so that <see cref="FleetFolder.Files"/> holds them from then on.</summary>
    public static IEnumerable<Diagnostic> Of(FleetFolder folder) => folder.Profiles.SelectMany(profile => BootFiles(folder, profile))
        .Concat(folder.Hosts.SelectMany(host => Source(folder, host).Concat(ControllerFiles(folder, host))))
        .Concat(folder.Hosts.DistinctBy(host => host.InventoryFile).SelectMany(host => Inventory(folder, host)))
        .DistinctBy(finding => (finding.Code, finding.Span, finding.Message));

    /// <summary>The errors that keep a host with a known plan from being restarted, booted or given its file.</summary>
    public static IEnumerable<Diagnostic> Obstacles(FleetFolder folder, Host host) =>
        BootFiles(folder, host.Profile).Concat(Source(folder, host)).Concat(ControllerFiles(folder, host)).Errors();

    /// <summary>The errors that a fleet would be rid of without this host.</summary>
    public static IEnumerable<Diagnostic> OwnMistakes(FleetFolder folder, Host host) => Source(folder, host).Errors();

    public static IEnumerable<Diagnostic> Errors(this IEnumerable<Diagnostic> findings) =>
        findings.Where(finding => finding.Severity == Severity.Error);

    public static string Describe(IEnumerable<Diagnostic> findings) =>
        "the fleet folder has mistakes\n" + string.Join('\n', findings.Errors().Take(MostDescribed).Select(finding => finding.Render()));

    public static IEnumerable<Diagnostic> BootFiles(FleetFolder folder, Profile profile) =>
        from file in new[] { profile.Kernel, profile.Initramfs, profile.Kickstart }.OfType<string>()
        where !folder.Files.Exists(file)
        select FleetCodes.Unreadable.At(profile.Source, $"the profile '{profile.Name}' needs {file}, which is missing",
            file == profile.Kickstart
                ? "correct the path"
                : $"run: {ShellWords.Join("kickstart", "image", "build", "-o", profile.Initramfs, "--copy-kernel", profile.Kernel)}");

    public static IEnumerable<Diagnostic> ControllerFiles(FleetFolder folder, Host host) =>
        Reading(folder, host, host.Controller?.PasswordFile, _ => []).Concat(host.Controller?.Media is { } iso && !folder.Files.Exists(iso)
            ? [FleetCodes.Unreadable.At(null, $"redfish-media names {iso}, which is missing",
                $"run: {ShellWords.Join("kickstart", "image", "build", "-o", iso)}")]
            : []);

    private static ImmutableArray<Diagnostic> Source(FleetFolder folder, Host host) => folder.Files.Exists(host.Profile.Kickstart!)
        ? Reading(folder, host, host.Profile.Kickstart, _ => HostSource.Read(folder, host).Diagnostics)
        : [];

    private static ImmutableArray<Diagnostic> Inventory(FleetFolder folder, Host host) =>
        Reading(folder, host, host.InventoryFile, bytes => InventoryJson.Read(host.InventoryFile!, bytes).Diagnostics);

    private static ImmutableArray<Diagnostic> Reading(
        FleetFolder folder, Host host, string? file, Func<byte[], ImmutableArray<Diagnostic>> check)
    {
        try
        {
            return file is null ? [] : check(folder.Files.Read(file));
        }
        catch (FleetException failure)
        {
            return [FleetCodes.Unreadable.At(host.Source, failure.Message, "correct the path")];
        }
    }
}
