namespace Kickstart.Planner;

/// <summary>The colours of the pictures: one for each technology, and green for data that stays.</summary>
internal static class Palette
{
    public const string Destroyed = "#f8c9c4";
    public const string Kept = "#bfe5c4";
    public const string Free = "#ffffff";

    public static string Of(Device device) => device switch
    {
        { Kind: DeviceKind.Disk, Formatted: false } => "#e4e6ea",
        { State: not DeviceState.Create, Formatted: false } => Kept,
        { FsType: not null, Kind: not DeviceKind.Btrfs } or { MountPoint: not null } => "#bcd7f5",
        { Kind: DeviceKind.Raid } => "#fbdcae",
        { Kind: DeviceKind.Luks } => "#f6e9a4",
        { Kind: DeviceKind.Partition or DeviceKind.Disk } => "#dde3ec",
        _ => "#dccdf0",
    };
}
