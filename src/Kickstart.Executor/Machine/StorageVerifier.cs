using Kickstart.Planner;

namespace Kickstart.Executor;

/// <summary>Reads the machine again after building, and holds it against the plan.</summary>
internal static class StorageVerifier
{
    /// <summary>Throws, naming each difference. All that was built must still be active.</summary>
    public static async Task VerifyAsync(MachineReader reader, Plan plan, CancellationToken cancellation)
    {
        var machine = (await reader.ReadResultAsync(plan, cancellation)).Inventory;
        var withSubvolumes = plan.Devices.Where(device => device is { Kind: DeviceKind.Subvolume, State: DeviceState.Create }).ToList();
        var uuids = plan.Devices.Where(device => withSubvolumes.Any(subvolume => subvolume.Parents.Contains(device.Id)))
            .Select(device => device.Uuid).ToHashSet();
        foreach (var btrfs in machine.Devices.Where(device => device.Kind == DeviceKind.Btrfs && uuids.Contains(device.Uuid)))
        {
            using var mount = ReadOnlyMount.Mount("btrfs", [.. btrfs.Parents.Select(machine.PathOf)], options: null);
            var names = await mount.SubvolumesAsync(reader.Tools, cancellation);
            machine = machine with { Devices = [.. machine.Devices, .. names.Select(name => btrfs.Subvolume(name))] };
        }

        if (new PlanComparison(plan, machine).Differences() is [var first, ..] and var all)
        {
            throw new RunException(MachineCodes.NotAsPlanned.At(first.Device.Source,
                $"the storage is not what was planned: {string.Join("; ", all.Select(difference => difference.Text))}",
                "a tool did not do as the plan expected; 'kickstart inventory' shows what is there now"));
        }
    }
}
