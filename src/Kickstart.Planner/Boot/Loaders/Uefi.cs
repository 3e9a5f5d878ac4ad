namespace Kickstart.Planner.Boot.Loaders;

/// <summary>How the firmware finds a loader: by an entry of its own, or else at the fallback path of any ESP.</summary>
internal static class Uefi
{
    /// <summary>The processor as the names of EFI programs spell it.</summary>
    public static string Arch(bool arm) => arm ? "aa64" : "x64";

    /// <summary>Null when a kept ESP has another system's loader there.</summary>
    public static string? FallbackPath(BootInputs job) => !job.Layout.Esp!.Formatted && job.Facts.Has(Fallback(job)) ? null : Fallback(job);

    public static bool HasFallback(BootInputs job) => job.Boot.IsUefi && job.Layout.Esp is not null && job.Facts.HasContent(Fallback(job));

    public static IEnumerable<PlanAction> MirrorEsps(BootInputs job) => job.Layout.SpareEsps.Select(spare =>
        new MirrorEsp(job.Layout.Esp!.MountPoint!, spare.Path!) { Summary = $"Copy the ESP to {spare.Name}", Writes = [spare.Id] });

    /// <summary>An entry for each ESP, in place of those that lead nowhere now. A firmware that refuses still has the fallback.</summary>
    public static IEnumerable<PlanAction> Register(BootInputs job, string loader)
    {
        if (job.Options.Mode == RunMode.DiskImage)
        {
            yield break;
        }

        var wiped = job.Plan.Devices.Where(
            device => device.Kind == DeviceKind.Partition && (device.State == DeviceState.Destroy || device.Formatted))
            .Select(device => device.OwnUuid).OfType<string>().ToHashSet(StringComparer.OrdinalIgnoreCase);
        var stale = job.Facts.Installer.FirmwareEntries.Where(entry => entry.PartitionUuid is { } uuid && wiped.Contains(uuid))
            .Select(entry => entry.Number).ToList();
        foreach (var number in stale)
        {
            yield return Efibootmgr(
                $"Remove the firmware's entry {number:X4}, whose partition is gone", "--bootnum", $"{number:X4}", "--delete-bootnum");
        }

        // efibootmgr refuses an order with a number that has no entry, and firmware leaves such numbers behind.
        var taken = job.Facts.Installer.FirmwareEntries.Select(entry => entry.Number).ToList();
        var others = job.Facts.Installer.BootOrder.Intersect(taken).Except(stale).ToList();
        var free = Enumerable.Range(0, ushort.MaxValue).Except(taken);
        var entries = job.Boot.EspPartitions.Zip(free).ToList();
        foreach (var (partition, number) in entries)
        {
            var disk = job.Layout.Parents(partition).First();
            yield return Efibootmgr(
                $"Add a firmware boot entry for {partition.Name}", "--create-only", "--bootnum", $"{number:X4}", "--disk", disk.Path!,
                "--part", $"{partition.Number}", "--label", entries.Count > 1 ? $"{job.Title} ({disk.Name})" : job.Title,
                "--loader", loader.Replace('/', '\\'));
        }

        var ours = entries.Select(entry => entry.Second);
        var order = job.Command is { LeaveBootOrder: true } ? others.Concat(ours) : ours.Concat(others);
        yield return Efibootmgr("Set the firmware's boot order", "--bootorder", string.Join(',', order.Select(number => $"{number:X4}")));
    }

    private static string Fallback(BootInputs job) => $"{job.Layout.Esp!.MountPoint}/EFI/BOOT/BOOT{job.EfiArch.ToUpperInvariant()}.EFI";

    private static RunTool Efibootmgr(string summary, params IEnumerable<string> arguments) =>
        new("efibootmgr", ["--quiet", .. arguments]) { Summary = summary, Optional = true };
}
