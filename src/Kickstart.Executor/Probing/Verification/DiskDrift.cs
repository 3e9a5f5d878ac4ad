namespace Kickstart.Executor.Probing.Verification;

/// <summary>The last check before the first write: a name may have passed to another disk while a person read the preview.</summary>
internal static class DiskDrift
{
    public static void Check(Plan plan, MachineReading now)
    {
        var written = plan.Actions.SelectMany(action => action.Writes).ToHashSet();
        foreach (var device in plan.Devices.Reverse().Where(device => written.Contains(device.Id)))
        {
            written.UnionWith(device.Parents);
        }

        foreach (var planned in plan.Machine.Disks.Where(disk => written.Contains(disk.Name)))
        {
            if (now.Diagnostics.FirstOrDefault(finding => finding.Code == MachineCodes.FromUdevRecords.Code) is { } unread)
            {
                throw new RunException(MachineCodes.Unconfirmed.At(null, $"{planned.Name} cannot be written: {unread.Message}",
                    unread.Help));
            }

            if ((Change(planned, now.Inventory.Disks.FirstOrDefault(disk => disk.Name == planned.Name))
                ?? NewDevice(planned, plan.Machine, now.Inventory)) is { } change)
            {
                var line = plan.Devices.Where(device => device.Id == planned.Name || device.Parents.Contains(planned.Name))
                    .Select(device => device.Source).FirstOrDefault(source => source is not null);
                throw new RunException(MachineCodes.Changed.At(line, $"{planned.Name} changed after the plan was made: {change}",
                    "nothing was written; run again to plan for the machine as it is now"));
            }
        }
    }

    private static string? Change(Disk then, Disk? now) => now switch
    {
        null => "it is gone",
        _ when now.Serial != then.Serial => $"its serial number is {now.Serial ?? "unknown"}, not {then.Serial ?? "unknown"}",
        _ when now.Wwn != then.Wwn => $"its WWN is {now.Wwn ?? "unknown"}, not {then.Wwn ?? "unknown"}",
        _ when now.Size != then.Size => $"it has {now.Size.Bytes} bytes, not {then.Size.Bytes}",
        _ when now.LogicalSector != then.LogicalSector => $"its sectors have {now.LogicalSector} bytes, not {then.LogicalSector}",
        { ReadOnly: true } => "it is read-only",
        { InUse: { } use } => use,
        _ when (now.Table, now.TableUuid) != (then.Table, then.TableUuid)
            || !now.Partitions.Select(Place).SequenceEqual(then.Partitions.Select(Place)) =>
            "it has another partition table",
        _ when !Signatures(now).SequenceEqual(Signatures(then)) => "it holds other file systems or signatures",
        _ => null,
    };

    /// <summary>The plan may know of more, having looked inside what it keeps, but must not know of less.</summary>
    private static string? NewDevice(Disk disk, Inventory then, Inventory now)
    {
        var known = then.Devices.ToDictionary(device => device.Id);
        var stacked = disk.Partitions.Select(partition => partition.Name).Append(disk.Name).ToHashSet();
        foreach (var device in now.Devices.Where(device => device.Parents.Any(stacked.Contains)))
        {
            stacked.Add(device.Id);
            if (!known.TryGetValue(device.Id, out var old))
            {
                return $"it has gained {device.Name}";
            }

            if ((!device.Unseen && device.Uuid != old.Uuid) || device.Kind.Technology()?.WasResized(old, device) == true)
            {
                return $"{device.Name} has another size or another file system";
            }
        }

        return null;
    }

    private static (int, long, long, string?) Place(Partition partition) =>
        (partition.Number, partition.Start.Bytes, partition.Size.Bytes, partition.Uuid);

    private static IEnumerable<(string?, string?)> Signatures(Disk disk) =>
        disk.Partitions.Select(partition => partition.Content).Append(disk.Content).Select(content => (content?.Type, content?.Uuid));
}
