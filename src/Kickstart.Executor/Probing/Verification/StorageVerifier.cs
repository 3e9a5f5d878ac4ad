namespace Kickstart.Executor.Probing.Verification;

/// <summary>Reads the machine again after building, and holds it against the plan.</summary>
internal static class StorageVerifier
{
    /// <summary>Throws, naming each difference. All that was built must still be active.</summary>
    public static async Task VerifyAsync(MachineReader reader, Plan plan, CancellationToken cancellation)
    {
        var machine = (await reader.ReadResultAsync(plan, cancellation)).Inventory;
        var newParts = plan.Devices.Where(device => device.State == DeviceState.Create && device.ShowsOnlyMounted()).ToList();
        var uuids = plan.Devices.Where(device => newParts.Any(part => part.Parents.Contains(device.Id)))
            .Select(device => device.Uuid).ToHashSet();
        foreach (var whole in machine.Devices.Where(device => uuids.Contains(device.Uuid)))
        {
            if (whole.Kind.Technology() is ISpanningFileSystem probe)
            {
                using var mount = ReadOnlyMount.Mount(whole.FsType!, [.. whole.Parents.Select(machine.PathOf)], options: null);
                var parts = await probe.PartsAsync(whole, mount.Folder, reader.Query(cancellation));
                machine = machine with { Devices = [.. machine.Devices, .. parts] };
            }
        }

        if (new PlanComparison(plan, machine).Differences() is [var first, ..] and var all)
        {
            throw new RunException(MachineCodes.NotAsPlanned.At(first.Device.Source,
                $"the storage is not what was planned: {string.Join("; ", all.Select(difference => difference.Text))}",
                "a tool did not do as the plan expected; 'kickstart inventory' shows what is there now"));
        }
    }
}
