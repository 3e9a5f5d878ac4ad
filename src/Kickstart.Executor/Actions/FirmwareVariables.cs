using System.Globalization;
using System.Runtime.InteropServices;

namespace Kickstart.Executor.Actions;

/// <summary>Reads the UEFI boot entries from efivarfs.</summary>
internal static class FirmwareVariables
{
    public const string Folder = "/sys/firmware/efi/efivars";

    private const string Global = "-8be4df61-93ca-11d2-aa0d-00e098032b8c";

    // A device path's hard drive node: type, subtype and length, then number, start and size, a signature and its kind.
    private const int SignatureOffset = 24, NodeLength = 42, GuidSignature = 2;

    private static ReadOnlySpan<byte> HardDriveNode => [4, 1, NodeLength, 0];

    /// <summary>Nothing on a machine without them.</summary>
    public static (ImmutableArray<FirmwareEntry> Entries, ImmutableArray<int> Order) Read(string folder)
    {
        var entries = new List<FirmwareEntry>();
        foreach (var file in Directory.Exists(folder) ? Directory.GetFiles(folder, $"Boot????{Global}") : [])
        {
            if (int.TryParse(
                Path.GetFileName(file).AsSpan(4, 4), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var number))
            {
                entries.Add(new FirmwareEntry(number, PartitionOf(Value(file))));
            }
        }

        var order = MemoryMarshal.Cast<byte, ushort>(Value(Path.Combine(folder, $"BootOrder{Global}"))).ToArray();
        return ([.. entries.OrderBy(entry => entry.Number)], [.. order.Select(number => (int)number)]);
    }

    // Four bytes of attributes come first. Firmware lists variables that it then fails to read; such an entry keeps its number.
    private static ReadOnlySpan<byte> Value(string file) => SystemFiles.Bytes(file) is { Length: > 4 } bytes ? bytes.AsSpan(4) : [];

    private static string? PartitionOf(ReadOnlySpan<byte> entry) =>
        entry.IndexOf(HardDriveNode) is >= 0 and var start && entry.Length >= start + NodeLength &&
            entry[start + NodeLength - 1] == GuidSignature
            ? new Guid(entry.Slice(start + SignatureOffset, 16)).ToString()
            : null;
}
