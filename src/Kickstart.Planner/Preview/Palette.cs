namespace Kickstart.Planner.Preview;

/// <summary>The colours of the pictures: one for each technology, and green for data that stays.</summary>
internal static class Palette
{
    public const string Destroyed = "#f8c9c4";
    public const string Kept = "#bfe5c4";
    public const string FileSystem = "#bcd7f5";
    public const string Free = "#ffffff";

    public static string Of(Device device) => device switch
    {
        { Kind: DeviceKind.Disk, Formatted: false } => "#e4e6ea",
        { State: not DeviceState.Create, Formatted: false } => Kept,
        { MountPoint: not null } => FileSystem,
        { FsType: not null } when !device.Kind.Traits().SpansMembers => FileSystem,
        _ => device.Kind.Traits().Colour,
    };
}
