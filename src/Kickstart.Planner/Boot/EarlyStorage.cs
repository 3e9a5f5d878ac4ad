namespace Kickstart.Planner;

/// <summary>What the initramfs must be able to start before it can mount the root.</summary>
internal sealed record EarlyStorage(bool Raid, bool Luks, bool Lvm, bool Zfs, bool SpreadBtrfs)
{
    /// <summary>Whether that takes this machine's own mdadm.conf, crypttab or host id, which no ready-made initramfs has.</summary>
    public bool IsSpecific => Raid || Luks || Zfs;

    public static EarlyStorage Of(SystemLayout layout)
    {
        var early = layout.Early;
        bool Has(DeviceKind kind) => early.Any(device => device.Kind == kind);
        return new(Has(DeviceKind.Raid), Has(DeviceKind.Luks), Has(DeviceKind.VolGroup), Has(DeviceKind.Zpool),
            early.Any(device => device is { Kind: DeviceKind.Btrfs, Parents.Length: > 1 }));
    }

    /// <summary>Of these names, one for each technology, those that are in use.</summary>
    public IEnumerable<T> Choose<T>(T raid, T luks, T lvm, T zfs, T btrfs) =>
        new[] { (Raid, raid), (Luks, luks), (Lvm, lvm), (Zfs, zfs), (SpreadBtrfs, btrfs) }.Where(pair => pair.Item1)
            .Select(pair => pair.Item2);
}
