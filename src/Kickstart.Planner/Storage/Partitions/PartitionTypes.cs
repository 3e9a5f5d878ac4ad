namespace Kickstart.Planner.Storage.Partitions;

/// <summary>A partition type in both kinds of table.</summary>
internal sealed record PartitionType(string Guid, string Code)
{
    public string In(TableKind? table) => table == TableKind.Dos ? Code : Guid;

    public bool Is(string? type) => type == Guid || type == Code;
}

internal static class PartitionTypes
{
    public static readonly PartitionType Linux = new("0fc63daf-8483-4772-8e79-3d69d8477de4", "0x83");
    public static readonly PartitionType Swap = new("0657fd6d-a4ab-43c4-84e5-0933c84b4f4f", "0x82");
    public static readonly PartitionType Esp = new("c12a7328-f81f-11d2-ba4b-00a0c93ec93b", "0xef");
    public static readonly PartitionType BiosBoot = new("21686148-6449-6e6f-744e-656564454649", "0xda");
    public static readonly PartitionType PrepBoot = new("9e1a2d38-c612-4316-aa26-8b49521e5a8b", "0x41");
    public static readonly PartitionType Fat = new("ebd0a0a2-b9e5-4433-87c0-68b6b72699c7", "0xc");

    /// <summary>
    /// Of the Discoverable Partitions Specification: root and /usr for x86-64 and arm64, /home, /srv, /var, /var/tmp, /boot, LUKS.
    /// </summary>
    private static readonly string[] OtherLinux =
    [
        "4f68bce3-e8cd-4db1-96e7-fbcaf984b709", "b921b045-1df0-41c3-af44-4c6f280d3fae", "8484680c-9521-48c6-9c11-b0720656f69e",
        "b0e01050-ee5f-4390-949a-9101b17104e9", "933ac7e1-2eb4-4f13-b844-0e14e2aef915", "3b8f8425-20e0-4f3b-907f-1a25a76f98e8",
        "4d21b016-b534-45c2-a9fb-5c16e091fd2d", "7ec6f557-3bc5-4aca-b293-16ef5df639d1", "bc13c2ff-59e6-4262-a352-b275fd6f7172",
        "ca7d7ccb-63ed-4c53-861c-1742536059cc",
    ];

    public static PartitionType For(PartCommand part) => part.Target switch
    {
        { Role: VolumeRole.BiosBoot } => BiosBoot,
        { Role: VolumeRole.PrepBoot } => PrepBoot,
        _ when StorageTechnologies.MembersWith(part.Target.Role) is { } rules =>
            rules.PartitionTypeFor?.Invoke(part.Target.Name) ?? rules.PartitionType,
        _ when part.Format.IsEsp => Esp,
        _ when part.Encryption is not null => Linux,
        _ => part.Format.FsType switch { "swap" => Swap, "vfat" => Fat, _ => Linux },
    };

    /// <summary>Whether <c>clearpart --linux</c> takes it. Where the inventory gives no type, what it holds decides.</summary>
    public static bool IsLinux(Node partition) => partition.Device.PartitionType is { } type
        ? Linux.Is(type) || Swap.Is(type) || OtherLinux.Contains(type)
            || StorageTechnologies.All.Any(technology => technology.Members is { IsLinux: true } rules && rules.PartitionType.Is(type))
        : FileSystemTypes.Of(partition.Content?.Type) is { Name: not "vfat" }
            || StorageTechnologies.Signing(partition.Content?.Type) is not (null or { Members.IsLinux: false });

    /// <summary>Whether a partition's type must change for what it is about to hold.</summary>
    public static bool Misleads(string? present, PartitionType wanted) =>
        present is null ? wanted != Linux : !wanted.Is(present) && !(wanted == Linux && OtherLinux.Contains(present));
}
