namespace Kickstart.Planner.Storage.Technologies.Btrfs;

internal sealed partial class BtrfsTechnology
{
    public InitramfsFeature Initramfs { get; } = new("btrfs", "btrfs", "btrfs-progs", "btrfs")
    {
        DracutModule = "btrfs",
        InitramfsTools = ("btrfs", "btrfs-progs"),
        MakeInitrdFeature = "btrfs",
    };

    // The kernel mounts a single device unaided.
    public bool NeedsInitramfs(Device device) => device is { Kind: DeviceKind.Btrfs, Parents.Length: > 1 };

    public BootSupport Boot(Device device, SystemLayout layout) => new()
    {
        FsType = "btrfs",
        IsInParent = device.Kind == DeviceKind.Subvolume,
        IsMirror = device.Level == "raid1",
        HasRoomForLoader = true,
        LoaderPrefix = device.Kind == DeviceKind.Subvolume ? $"/{device.Name.Trim('/')}" : "",
    };

    public string? SelectingOption(Device device) => device.Kind == DeviceKind.Subvolume ? $"subvol={device.Name}" : null;
}
