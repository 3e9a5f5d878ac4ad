namespace Kickstart.Planner.Boot;

/// <summary>The lines of the image's own fstab. Those about the disks of the machine that it was made on are dropped.</summary>
internal sealed class ImageFstab(BootInputs job)
{
    private const string Path = "/etc/fstab";

    private readonly FstabLine[] lines = [.. FstabLine.Parse(job.Facts.Read(Path) ?? "")];

    /// <summary>They follow the plan's own, which are written by then.</summary>
    public IEnumerable<PlanAction> Actions => lines.Where(Stays).ToList() is [_, ..] kept
        ?
        [
            new AppendLines(Path, [.. kept.Select(line => string.Join(' ', line.Fields))])
            {
                Summary = $"Keep the image's fstab lines for {Words.List(kept.Select(line => line.Fields[line.IsSwap ? 0 : 1]))}",
            },
        ]
        : [];

    /// <summary>Without their options, which may hold a password.</summary>
    public IEnumerable<string> Notes =>
        lines.Where(line => !Stays(line)).Select(line => $"Dropped from the image's fstab: {string.Join(' ', line.Fields[..3])}");

    private bool Stays(FstabLine line)
    {
        var isTaken = job.Layout.At(line.MountPoint) is not null
            || job.Document.All<TmpfsCommand>().Any(tmpfs => tmpfs.MountPoint == line.MountPoint);
        var isLocal = line.NamesDevice
            || StorageTechnologies.All.Any(technology => technology.Initramfs.Module == line.Type && line.Source is not ['/', ..]);

        // A bind or loop mount from a volume that is gone would stop the boot.
        var isMissing = line.Source is ['/', not '/', ..] && !job.Facts.Has(line.Source);
        return !isLocal && (line.IsSwap ? job.Facts.HasContent(line.Source) : !isTaken && !isMissing);
    }
}
