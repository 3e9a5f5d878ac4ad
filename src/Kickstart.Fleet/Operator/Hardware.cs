namespace Kickstart.Fleet.Operator;

/// <summary>A partition, or an array, volume or the like.</summary>
/// <param name="Holds">Its file system or signature, with its label; empty when it has none.</param>
internal sealed record Volume(string Name, string Kind, string Size, long Bytes, string Holds);

/// <param name="Kind">Such as "sata SSD".</param>
internal sealed record HardwareDisk(
    string Name, string Size, long Bytes, string Kind, string? Model, string? Serial, string Holds, ImmutableArray<Volume> Partitions);

/// <summary>A machine as its inventory shows it.</summary>
/// <param name="Inventoried">When the machine sent it; null when it comes from a file of the fleet folder.</param>
/// <param name="Volumes">What lies on the disks and their partitions.</param>
internal sealed record Hardware(string Memory, string Firmware, string Architecture, DateTimeOffset? Inventoried,
    ImmutableArray<HardwareDisk> Disks, ImmutableArray<Volume> Volumes)
{
    /// <summary>Null when there is no inventory that can be read.</summary>
    public static async Task<Hardware?> OfAsync(FleetFolder folder, Host? host, SeenMachine? seen, Machines machines)
    {
        try
        {
            var stored = seen is null ? null : await machines.InventoryAsync(seen.Identity.Mac);
            return HostPlan.InventoryOf(folder, host, stored).Inventory is { } machine
                ? new($"{machine.Memory}", machine.Firmware == Planner.Firmware.Uefi ? "UEFI" : "BIOS", Wording.Arch(machine),
                    seen?.Inventoried, [.. machine.Disks.Select(DiskOf)], [.. machine.Devices.Select(VolumeOf)])
                : null;
        }
        catch (FleetException)
        {
            // Its inventory file is missing, which is among the folder's mistakes.
            return null;
        }
    }

    private static string Holds(Content? content) => Wording.Signature(content?.Type, content?.Label);

    private static Volume VolumeOf(Device device) =>
        new(device.Name, Wording.Kind(device), Wording.Size(device), device.Size.Bytes, Wording.Holds(device));

    private static HardwareDisk DiskOf(Disk disk) => new(disk.Name, $"{disk.Size}", disk.Size.Bytes,
        Wording.Join(" ", disk.Transport, disk.Rotational switch { true => "HDD", false => "SSD", null => null }), disk.Model, disk.Serial,
        Holds(disk.Content),
        [.. disk.Partitions.Select(part => new Volume(part.Name, "partition", $"{part.Size}", part.Size.Bytes, Holds(part.Content)))]);
}
