using System.Text.RegularExpressions;
using Kickstart.Planner.Storage.Technologies.Lvm;
using Kickstart.Planner.Storage.Technologies.Md;

namespace Kickstart.SystemTests;

/// <summary>A command to run while the new storage is mounted, and a pattern that its output must match.</summary>
internal sealed record Testimony(string Command, string Pattern)
{
    private const string Volumes = "lvm lvs --noheadings --separator , --units b --nosuffix -o vg_name,lv_name,lv_size,pool_lv,segtype";
    private const string Groups =
        "lvm vgs --noheadings --separator , --units b --nosuffix -o vg_name,vg_size,vg_free,vg_extent_size,pv_count";
    private const string Datasets = "zfs list -Hp -o name,volsize,mountpoint";

    /// <summary>What the real tools must say if a plan came true. None of it goes through our own reader.</summary>
    public static IEnumerable<Testimony> Of(Plan plan)
    {
        var devices = plan.Devices.Where(device => device.State != DeviceState.Destroy).ToDictionary(device => device.Id);
        return devices.Values.Where(device => device.Source is not null)
            .SelectMany(device => Shape(device, devices).Concat(Contents(device, plan)));
    }

    private static IEnumerable<Testimony> Shape(Device device, Dictionary<string, Device> devices)
    {
        var parents = device.Parents.Select(id => devices[id]).ToList();
        var children = devices.Values.Where(other => other.Parents.Contains(device.Id)).ToList();
        var (name, size) = (Regex.Escape(device.Name), device.Size.Bytes);
        var table = $"sfdisk --dump {(device.Kind == DeviceKind.Disk ? device : parents[0]).Path}";
        var sector = parents.FirstOrDefault()?.Disk?.LogicalSector;
        string Top(Device volume) =>
            devices[volume.Parents[0]] is var parent && parent.Kind == DeviceKind.VolGroup ? parent.Name : Top(parent);
        return device.Kind switch
        {
            DeviceKind.Disk when device.Table is not null =>
            [
                new(table, $"label: {device.Table}\nlabel-id: (0x)?{device.OwnUuid}\n(.+\n)+\n?(/dev/.*\n){{{children.Count}}}\\s*\\z"),
            ],
            DeviceKind.Partition =>
            [
                new(table, $"^{device.Path} *: start= *{device.Start!.Value.Bytes / sector}, size= *{size / sector}, "
                    + $"type={device.PartitionType!.Replace("0x", "")}"
                    + (parents[0].Table == TableKind.Gpt ? $", uuid={device.OwnUuid}" : @"\b")),
            ],
            DeviceKind.Raid =>
            [
                new(
                    $"mdadm --detail {device.Path}",
                    $"(?s)Version : {device.Metadata}.*Raid Level : {device.Level}\n *Array Size : {size / 1024} "
                    + $".*Total Devices : {parents.Count}\n.*Failed Devices : 0.*UUID : {MdTechnology.MdadmUuid(device)}"),
                new($"blockdev --getsize64 {device.Path}", $"^{size}$"),
            ],
            DeviceKind.Luks =>
            [
                new($"cryptsetup status {device.Name}",
                    $"(?s)type: +{device.Metadata}.*offset: +{(parents[0].Size.Bytes - size) / 512} sectors\n"
                        + $" *size: +{size / 512} sectors"),
                new($"cryptsetup luksUUID {parents[0].Path}", $"^{device.OwnUuid}$"),
            ],
            DeviceKind.VolGroup =>
                [new(Groups, $" {name},{size},{device.Free!.Value.Bytes},{device.ExtentSize!.Value.Bytes},{parents.Count}$")],
            DeviceKind.ThinPool => [new(Volumes, $" {Top(device)},{name},{size},,thin-pool$")],
            DeviceKind.LogVol =>
                [new(Volumes,
                    $" {Top(device)},{name},{size},{(parents[0].Kind == DeviceKind.ThinPool ? $"{parents[0].Name},thin" : ",linear")}$")],
            DeviceKind.Btrfs => parents.Select((member, index) => new Testimony(
                $"btrfs filesystem show --raw {device.Uuid}",
                $"(?s)Total devices {parents.Count} .*devid +{index + 1} size {member.Size.Bytes} ")),
            DeviceKind.Zpool => parents.Select(member => new Testimony(
                $"zpool status -LP {device.Name}",
                $"(?s)state: ONLINE.*{device.Level?.Split(':')[0]}.*"
                    + $"{(member.Kind == DeviceKind.Partition ? member.Path : @"/dev/\S+")} +(ONLINE|AVAIL)")),
            DeviceKind.Dataset => [new(Datasets, $"^{name}\t-\t")],
            DeviceKind.Zvol => [new(Datasets, $"^{name}\t{size}\t-$")],
            _ => [],
        };
    }

    private static IEnumerable<Testimony> Contents(Device device, Plan plan)
    {
        if (device is { FsType: not null, Path: not null })
        {
            var paths = plan.Devices.Where(other => other is { FsType: not null, Path: not null, Source: not null })
                .Select(other => other.Path);
            var label = device.Label is null ? "" : $"(?=.* LABEL=\"{Regex.Escape(device.Label)}\")";
            yield return new(
                $"blkid --probe {string.Join(' ', paths)}",
                $"^{device.Path}:{label}(?=.* UUID=\"{device.Uuid}\").* TYPE=\"{device.FsType}\"");
        }

        if (device.MountPoint is { } place)
        {
            var source = device.Kind is DeviceKind.Dataset or DeviceKind.Zpool ? Regex.Escape(device.Name) : @"/dev/\S+";
            var subvolume = device.Kind == DeviceKind.Subvolume ? $".*subvol=/{Regex.Escape(device.Name)}[, ]" : "";
            yield return new("cat /proc/mounts", $"^{source} {plan.TargetRoot}{place.TrimEnd('/')} {device.FsType} rw{subvolume}");
        }
    }
}
