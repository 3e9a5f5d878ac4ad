namespace Kickstart.Planner.Sources;

/// <summary>The step that unpacks the image, with no id or order yet; null when the file installs none.</summary>
internal sealed record PayloadPlan(UnpackPayload? Action, ImmutableArray<Diagnostic> Diagnostics, Requirements Requires);

internal static class PayloadPlanner
{
    public static PayloadPlan Plan(Document document, ImmutableArray<Device> devices, Architecture arch = default)
    {
        if (document.Last<LiveImgCommand>() is not { } liveimg)
        {
            return new PayloadPlan(null, [], Requirements.None);
        }

        var url = new MaskedUrl(liveimg.Url.Full.Reveal());
        var mounted = devices.Where(device => device.State != DeviceState.Destroy && device.MountPoint is ['/', _, ..]).ToList();
        var action = new UnpackPayload(url)
        {
            IsUnbuilt = liveimg.IsUnbuilt,
            Arch = arch,
            TrustedHost = liveimg.TrustedHost,
            Checksum = liveimg.Checksum,
            Proxy = liveimg.Proxy is { } proxy ? new MaskedUrl(proxy.Full.Reveal()) : null,
            VerifyCertificate = !liveimg.NoVerifySsl,
            Room = Room([.. devices.Where(device => device.State != DeviceState.Destroy && device.MountPoint is ['/', ..])]),
            Mounts = MountPoints(mounted),
            KeptMounts = KeptMounts(devices),
            FatMounts = MountPoints(mounted.Where(device => device.FsType == "vfat")),
            Phase = Phase.Payload,
            Source = liveimg.Span,
            Summary = liveimg.IsUnbuilt ? "Unpack the OS image that is built from the file's packages"
                : $"Unpack {url}{(liveimg.Checksum is null ? "" : " and verify its SHA-256")}",
        };
        return new PayloadPlan(action, [.. Check(liveimg, url), .. CheckKeptRoot(liveimg, devices)], PayloadNeeds.For(url));
    }

    /// <summary>The plan with the image that has been built for it.</summary>
    public static Plan WithBuilt(Plan plan, string file) => plan with
    {
        Actions =
        [
            .. plan.Actions.Select(action =>
                action is UnpackPayload unpack ? unpack with { Url = new MaskedUrl(file), IsUnbuilt = false } : action),
        ],
    };

    /// <summary>The mount points, below the root, of file systems that hold data already.</summary>
    public static ImmutableArray<string> KeptMounts(ImmutableArray<Device> devices) => MountPoints(devices.Where(device =>
        device is { State: DeviceState.Keep or DeviceState.Resize, Formatted: false, MountPoint: ['/', _, ..] }));

    /// <summary>Whether a path is that folder or lies under it.</summary>
    public static bool IsWithin(string path, string folder) =>
        (path + "/").StartsWith(folder.TrimEnd('/') + "/", StringComparison.Ordinal);

    /// <summary>The image would replace the files of a kept root, and leave a mixture of two systems.</summary>
    private static Diagnostic[] CheckKeptRoot(LiveImgCommand liveimg, ImmutableArray<Device> devices) =>
        devices.FirstOrDefault(device => device is { State: DeviceState.Keep or DeviceState.Resize, Formatted: false, MountPoint: "/" })
            switch
        {
            null or { Empty: true } => [],
            { Empty: false } root => [PayloadCodes.RootNotEmpty.At(root.Source ?? liveimg.Span,
                $"{root.Name} is kept as '/' and holds files, which the image of line {liveimg.Span.Line} would overwrite",
                "put '/' on another device, or leave out 'liveimg'")],
            var root => [StorageCodes.CannotKnow.At(root.Source ?? liveimg.Span,
                $"{root.Name} is kept as '/', and whether it is empty is not known",
                "the run looks before it writes anything, and refuses to unpack the image over files")],
        };

    private static ByteSize? Room(List<Device> mounted) =>
        mounted.Count > 0 && mounted.TrueForAll(device => device.FsType is "ext2" or "ext3" or "ext4" or "xfs" or "vfat")
            ? new ByteSize(mounted.Sum(device => device.Size.Bytes))
            : null;

    private static ImmutableArray<string> MountPoints(IEnumerable<Device> devices) =>
        [.. devices.Select(device => device.MountPoint!).Distinct().Order(StringComparer.Ordinal)];

    private static IEnumerable<Diagnostic> Check(LiveImgCommand liveimg, MaskedUrl url)
    {
        if (url.Scheme == "docker" && ImageReference.Parse(url) is null)
        {
            yield return PayloadCodes.BadSource.At(liveimg.SpanOf("--url"), $"{url} names no image in a registry", ImageReference.Help);
        }

        if (url.Scheme != "docker" && liveimg.TrustedHost is not null)
        {
            yield return PayloadCodes.BadSource.At(liveimg.SpanOf("--trust-host"), "--trust-host is for a docker:// URL", "remove it");
        }

        if (url.Scheme == "dir" && liveimg.Checksum is not null)
        {
            yield return PayloadCodes.BadSource.At(liveimg.SpanOf("--checksum"), "a folder has no checksum",
                "remove --checksum, or pack the folder into an archive");
        }

        if (liveimg is { NoVerifySsl: true, Checksum: null }
            && (url.Scheme == "https" || (url.Scheme == "docker" && ImageReference.Parse(url) is { Digest: null })))
        {
            yield return PayloadCodes.Unverified.At(liveimg.SpanOf("--noverifyssl"), "neither the server nor the image is verified",
                "add --checksum with the image's SHA-256");
        }
    }
}
