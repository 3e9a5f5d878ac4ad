namespace Kickstart.Planner.Os;

/// <summary>What kept file systems do to a new system.</summary>
internal static class KeptCheck
{
    private static readonly string[] PackageDatabases =
    [
        "/var/lib/dpkg/status", "/var/lib/rpm", "/usr/lib/sysimage/rpm", "/var/lib/pacman/local", "/lib/apk/db/installed",
    ];

    /// <summary>The new system mounts by UUID, and would take whichever of the two it finds first.</summary>
    public static IEnumerable<Diagnostic> SharedUuids(Inventory machine, ImmutableArray<Device> planned, SystemLayout layout)
    {
        var kept = layout.Mounted.Concat(layout.Swaps).Select(layout.FileSystemOf).Distinct()
            .Where(device => device is { State: not DeviceState.Create, Formatted: false, Uuid: not null })
            .Where(device => layout.NameOf(device) == $"UUID={device.Uuid}").ToList();
        if (kept.Count == 0)
        {
            yield break;
        }

        var before = new SystemLayout([.. machine.AllDevices()]);
        var gone = planned.Where(device => device.State == DeviceState.Destroy || device.Formatted)
            .Select(device => (device.Kind, device.Name)).ToHashSet();
        foreach (var device in kept)
        {
            var own = layout.Beneath([device]);
            bool IsOtherPath(Device disk) => own.Any(mine => mine.Disk is not null && mine.Name != disk.Name
                && DiskPaths.Compare(mine.Disk, disk.Disk!) != PathRelation.TwoDisks);
            var twin = before.Devices.FirstOrDefault(other => other.FsType is not null && !gone.Contains((other.Kind, other.Name))
                && device.Uuid!.Equals(other.Uuid, StringComparison.OrdinalIgnoreCase) && own.All(mine => mine.Id != other.Id)
                && !before.Beneath(other, DeviceKind.Disk).Any(IsOtherPath));
            if (twin is not null)
            {
                yield return PayloadCodes.SharedUuid.At(device.Source,
                    $"{device.Name} is kept, and {twin.Name} has its UUID {device.Uuid} too, so the new system could mount either",
                    $"take the copy out of the machine, or give {twin.Name} a new UUID");
            }
        }
    }

    /// <summary>Kept files stay in place of the image's, so an old system's would be taken for the new one's.</summary>
    /// <param name="index">Null for an image that cannot be looked into, and so may have any of them.</param>
    public static IEnumerable<Diagnostic> Hiding(
        SystemLayout layout, OsIndex? index, UnpackPayload unpack, IReadOnlyDictionary<string, KeptFileSystem>? kept)
    {
        var image = new TreeFacts(index ?? new OsIndex());
        var atRisk = PackageDatabases.Append("/usr/bin").Where(path => index is null || Holds(image, path)).Select(image.Resolve)
            .GroupBy(layout.Holding).Where(paths => unpack.KeptMounts.Contains(paths.Key.MountPoint!));
        foreach (var paths in atRisk)
        {
            var (holder, mount) = (paths.Key, paths.Key.MountPoint!);
            var old = kept?.GetValueOrDefault(mount) is { } system ? new TreeFacts(system.Files) : null;
            if (old is null && holder.Empty != true)
            {
                yield return PayloadCodes.NotChecked.At(holder.Source,
                    $"if the kept {mount} has {paths.First()}, that would hide {What(paths.First())}",
                    "the run looks before it writes anything, and then refuses");
            }
            else if (old is not null && paths.FirstOrDefault(path => Holds(old, path[mount.Length..])) is { } hiding)
            {
                yield return PayloadCodes.HiddenByKept.At(holder.Source, $"the kept {mount} has {hiding}, which would hide {What(hiding)}",
                    $"mount it elsewhere, such as /srv{mount}, and let the new system have a {mount} of its own");
            }
        }

        static bool Holds(TreeFacts tree, string path) => tree.HasContent(path) || !tree.List(path).IsEmpty;

        static string What(string path) =>
            $"the new system's {(path == "/usr/bin" ? "programs, and not match its package database" : "package database")}";
    }

    /// <summary>What the preview says of a kept /boot.</summary>
    public static IEnumerable<string> BootChanges(BootInputs job, OsIndex index, IReadOnlyDictionary<string, KeptFileSystem>? kept)
    {
        var files = index.Names("/boot").Where(name => index.Find($"/boot/{name}") is not FolderEntry).Order(StringComparer.Ordinal);
        var old = kept?.GetValueOrDefault("/boot")?.Files;
        foreach (var names in files.Where(_ => job.KeepsBoot).GroupBy(name => old is null ? (bool?)null : old.Find($"/{name}") is not null))
        {
            yield return names.Key switch { true => "Replaced", false => "Added", null => "Added or replaced" }
                + $" on the kept /boot: {string.Join(", ", names)}";
        }
    }
}
