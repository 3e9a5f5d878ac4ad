namespace Kickstart.Planner.Boot;

/// <summary>The lines of the image's own fstab. Those about the disks of the machine that it was made on are dropped.</summary>
internal sealed class ImageFstab(BootInputs job)
{
    private const string Path = "/etc/fstab";

    private static readonly string[] DeviceNames = ["/dev/", "UUID=", "LABEL=", "PARTUUID=", "PARTLABEL=", "ID="];

    private readonly string[][] lines =
    [
        .. (job.Facts.Read(Path) ?? "").Split('\n').Select(line => line.Split([' ', '\t', '\r'], StringSplitOptions.RemoveEmptyEntries))
            .Where(fields => fields is [[not '#', ..], _, _, ..]),
    ];

    /// <summary>They follow the plan's own, which are written by then.</summary>
    public IEnumerable<PlanAction> Actions => lines.Where(Stays).ToList() is [_, ..] kept
        ?
        [
            new AppendLines(Path, [.. kept.Select(fields => string.Join(' ', fields))])
            {
                Summary = $"Keep the image's fstab lines for {Words.List(kept.Select(fields => fields[fields[2] == "swap" ? 0 : 1]))}",
            },
        ]
        : [];

    /// <summary>Without their options, which may hold a password.</summary>
    public IEnumerable<string> Notes =>
        lines.Where(fields => !Stays(fields)).Select(fields => $"Dropped from the image's fstab: {fields[0]} {fields[1]} {fields[2]}");

    private static string Unescape(string field) => field.Replace(@"\040", " ", StringComparison.Ordinal);

    private bool Stays(string[] fields)
    {
        var (source, type) = (Unescape(fields[0]), fields[2]);
        var mountPoint = "/" + Unescape(fields[1]).Trim('/');
        var isTaken = job.Layout.At(mountPoint) is not null || job.Document.All<TmpfsCommand>().Any(line => line.MountPoint == mountPoint);
        var isLocal = DeviceNames.Any(start => source.StartsWith(start, StringComparison.Ordinal))
            || StorageTechnologies.All.Any(technology => technology.Initramfs.Module == type && source is not ['/', ..]);

        // A bind or loop mount from a volume that is gone would stop the boot.
        var isMissing = source is ['/', not '/', ..] && !job.Facts.Has(source);
        return !isLocal && (type == "swap" ? job.Facts.HasContent(source) : !isTaken && !isMissing);
    }
}
