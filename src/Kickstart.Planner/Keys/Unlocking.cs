namespace Kickstart.Planner.Keys;

/// <summary>How the new system opens each of its encrypted volumes.</summary>
/// <param name="installer">Null before a run has read the key files.</param>
internal sealed class Unlocking(SystemLayout layout, InstallerFacts? installer = null)
{
    private const string KeyWaiver = "key";

    /// <summary>The one list of unlock methods.</summary>
    private static readonly IUnlockMethod[] Methods = [new KeyFileUnlock(), new Tpm2Unlock(), new TangUnlock()];

    private readonly HashSet<string> early = [.. layout.Early.Select(device => device.Id)];

    public ImmutableArray<EncryptedVolume> Volumes { get; } =
    [
        .. layout.InUse.Where(device => device.Kind.Traits().NeedsKey)
            .Select(mapping => new EncryptedVolume(mapping, layout.Parents(mapping).First())),
    ];

    /// <summary>Whether every byte of /etc is encrypted, so that keys may be kept there.</summary>
    public bool RootIsEncrypted => layout.Root is not null && IsEncrypted(layout.Holding("/etc"));

    /// <summary>Those that the new system needs to come up, and that only a person can open.</summary>
    public IEnumerable<EncryptedVolume> NeedingPassphrase =>
        Volumes.IntersectBy(layout.Needed.Select(device => device.Id), volume => volume.Mapping.Id).Where(each => KindsOf(each).IsEmpty);

    /// <summary>Whether there are encrypted volumes, and each opens without a person.</summary>
    public bool NeedsNobody => !Volumes.IsEmpty && Volumes.All(volume => !KindsOf(volume).IsEmpty);

    public static IEnumerable<PackageNeed> Packages(IEnumerable<TypedCommand> lines) =>
        from method in Methods
        where lines.Any(line => Passphrases.Of(line)?.Unlock.Contains(method.Kind) ?? false)
        from need in method.Packages
        select need;

    /// <summary>Whether a mapping is opened in the initramfs even if the root does not need it. Tang has its network there.</summary>
    public static bool OpensEarly(Device mapping) => mapping.Encryption?.Unlock is [_, ..] kinds && !kinds.Contains(UnlockKind.KeyFile);

    public bool IsEarly(EncryptedVolume volume) => early.Contains(volume.Mapping.Id);

    public ImmutableArray<UnlockKind> KindsOf(EncryptedVolume volume) => GetsKeyFile(volume) ? [UnlockKind.KeyFile] : volume.AskedFor;

    /// <summary>The findings that hold whatever the OS is.</summary>
    /// <param name="boot">Null when the file installs no OS.</param>
    public IEnumerable<Diagnostic> Check(BootLayout? boot, Inventory machine, RunMode mode) => Volumes.SelectMany(volume =>
        boot is null
            ? volume.AskedFor.Take(1).Select(_ => KeyCodes.CannotUnlock.At(
                volume.Span, "--unlock is carried out by the new system, and the file installs none", "add 'liveimg', or '%packages'"))
            : Methods.Where(method => volume.AskedFor.Contains(method.Kind))
                .SelectMany(method => method.Check(volume, new UnlockContext(this, boot, machine, mode))))
        .DistinctBy(found => (found.Code, found.Message));

    /// <summary>The findings for one OS. Its own tools add the keys, before any %post could install them.</summary>
    public IEnumerable<Diagnostic> Check(BootInputs job) =>
    [
        .. InUse().SelectMany(used => used.Method.Lacks(job).Select(lack => KeyCodes.CannotUnlock.At(
            used.Volumes[0].Span, $"the new system could not open {Words.List(used.Volumes.Select(each => $"{each}"))}: {lack.Cause}",
            lack.Help))),
        .. NeedingPassphrase.Where(volume => IsBinary(volume) && volume.Line?.EscrowCert is null && !ProvidesKey(job)).Select(volume =>
            KeyCodes.CannotUnlock.At(volume.Span, $"the new system would ask for the key of {volume}, which is binary and cannot be typed",
                $"add --unlock, or give a passphrase; or if %post puts the key in place, write '%post --provides={KeyWaiver}'")),
    ];

    public IEnumerable<PlanAction> Enroll(BootInputs job) =>
        [.. InUse().SelectMany(used => used.Method.Enroll(job, used.Volumes)), .. Clevis.InInitramfs(job, EarlyKinds())];

    /// <summary>What the preview says before it has seen the OS.</summary>
    public IEnumerable<string> Intentions() => InUse().Select(used =>
        $"Open {Words.List(used.Volumes.Select(each => $"{each}"))} at boot by {used.Method.Kind.ToString().ToLowerInvariant()}");

    /// <summary>Gives each volume its recovery key, and keeps that, encrypted, in its header. They need no OS.</summary>
    public IEnumerable<PlanAction> Escrow() => Volumes.Where(volume => volume.Line?.EscrowCert is not null).SelectMany(volume =>
    {
        var (luks, certificate) = (StorageTechnologies.Encryption, volume.Line!.EscrowCert!);
        RunTool?[] steps =
        [
            volume.Mapping.Key is ToolInput.RecoveryKey ? null
                : volume.HeaderStep($"Add a recovery key to {volume}", luks.AddKey(volume, new ToolInput.RecoveryKey(certificate))),
            luks.AddToken(volume, new ToolInput.EscrowToken(certificate)) is { } import
                ? volume.HeaderStep($"Keep the encrypted recovery key in the header of {volume}", import)
                : null,
        ];
        return steps.OfType<RunTool>()
            .Select((step, index) => step with { Id = $"escrow-{index + 1}:{volume.Mapping.Name}", Phase = Phase.Configure });
    });

    // An initramfs may be told where the key is: rd.luks.key= or cryptkey=.
    private static bool ProvidesKey(BootInputs job) => !job.TakesLoader || job.Document.PostProvides(KeyWaiver)
        || KernelWords.Split(job.Command?.Append).Any(word => KernelArguments.KeyOf(word).EndsWith("key", StringComparison.Ordinal));

    private IEnumerable<(IUnlockMethod Method, List<EncryptedVolume> Volumes)> InUse() => Methods
        .Select(method => (method, Volumes: Volumes.Where(volume => KindsOf(volume).Contains(method.Kind)).ToList()))
        .Where(used => used.Volumes.Count > 0);

    private List<UnlockKind> EarlyKinds() => [.. Volumes.Where(IsEarly).SelectMany(volume => volume.AskedFor).Distinct().Order()];

    private bool IsBinary(EncryptedVolume volume) => volume.Mapping.Key is { } key && (installer?.BinaryKeys.Contains(key) ?? false);

    private bool IsEncrypted(Device device) => device.Kind.Traits().NeedsKey
        || (layout.Parents(device).ToList() is [_, ..] parents && parents.TrueForAll(IsEncrypted));

    /// <summary>
    /// A new volume that says nothing gets a key on the root, where that spares typing the root's passphrase a second time or typing
    /// what cannot be typed. A passphrase of its own, or a root that opens by itself, means that it is to be asked for.
    /// </summary>
    private bool GetsKeyFile(EncryptedVolume volume) =>
        volume is { AskedFor: [], Mapping.State: DeviceState.Create } && !IsEarly(volume) && RootIsEncrypted
        && (IsBinary(volume) || layout.Beneath([layout.Holding("/etc")]).Where(device => device.Kind.Traits().NeedsKey)
            .All(root => root.Key == volume.Mapping.Key && root.Encryption?.Unlock is not [_, ..]));
}
