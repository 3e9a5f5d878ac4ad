namespace Kickstart.Init.Sources;

/// <summary>The devices that we booted or read the file from: mounted read-only, and out of the plan's reach.</summary>
internal sealed class Medium(BootContext boot)
{
    /// <summary>The file's device if it is on one, else the boot medium.</summary>
    public const string Folder = Initramfs.StateFolder + "/medium";

    private readonly List<(BootDeviceName Name, string Reason)> used = [];

    /// <summary>Asked late, so that it also covers a slow disk with the same label.</summary>
    public ImmutableDictionary<string, string> OutOfReach() => ImmutableDictionary<string, string>.Empty.SetItems(
        from device in UdevDatabase.All()
        from use in used
        where use.Name.Matches(device)
        select KeyValuePair.Create(device.Name, use.Reason));

    public static void Unmount() => Array.ForEach([Folder, BootNeeds.OsMediumFolder], folder => Libc.Umount2(folder, 0));

    public async Task OpenAsync()
    {
        var holder = (boot.Options.File as KickstartSource.OnDevice)?.Device;
        if (boot.Options.Medium is { } medium && medium != holder)
        {
            await UseAsync(medium, "the machine started from it", holder is null ? Folder : null);
        }

        if (boot.Options is { Medium: { } withOs, Os.Url.LocalPath: { } os } && PayloadPlanner.IsWithin(os, BootNeeds.OsMediumFolder))
        {
            await UseAsync(withOs, "the machine started from it", BootNeeds.OsMediumFolder);
        }

        if (holder is not null)
        {
            await UseAsync(holder, "the kickstart file is read from it", Folder);
        }
    }

    /// <summary>The device to mount. A hybrid ISO shows its label on the disk and on a partition, which is no ambiguity.</summary>
    public static UdevDevice Choose(BootDeviceName name, UdevDevice[] found)
    {
        var whole = found.Where(device => !found.Any(other => other.Number == device["ID_PART_ENTRY_DISK"])).ToArray();
        static bool IsOnSeveral(string type) => type == "iso9660" || StorageTechnologies.Signing(type) is ISpanningFileSystem;
        return whole.Length == 1 || whole.All(device => IsOnSeveral(device.Type) && device.Uuid == whole[0].Uuid)
            ? whole[0]
            : throw InitCodes.NoDevice.Stop($"{name} names more than one device; {UdevDevice.Describe(whole)}",
                "name it by UUID= or by its path");
    }

    private async Task UseAsync(BootDeviceName name, string reason, string? mountAt)
    {
        var poller = new Poller(boot, name.ToString(), boot.Options.DeviceTimeout);
        UdevDevice[] Look() => [.. UdevDatabase.All().Where(name.Matches)];
        var found = Look();
        while (found.Length == 0)
        {
            if (!await poller.PauseAsync())
            {
                throw InitCodes.NoDevice.Stop($"{name} did not appear; {UdevDevice.Describe(UdevDatabase.All())}",
                    "rd.timeout= waits longer");
            }

            found = Look();
        }

        used.Add((name, reason));
        if (mountAt is not null && Choose(name, found) is var device
            && await boot.MountUntouchedAsync(device, mountAt) is { Succeeded: false } result)
        {
            throw InitCodes.FileUnavailable.Stop(device.HoldsFiles
                ? $"cannot mount {name} ({device.Path}, {device.Type}): {result.Complaint}"
                : $"{name} ({device.Path}) holds no file system");
        }
    }
}
