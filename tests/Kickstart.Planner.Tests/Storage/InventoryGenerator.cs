namespace Kickstart.Planner.Tests;

/// <summary>Makes a used machine that nobody thought of. Each seed always gives the same one.</summary>
internal sealed class InventoryGenerator(Random random)
{
    private readonly Dictionary<string, Content> signatures = [];
    private readonly List<Device> devices = [];
    private int names;

    public static Inventory Machine(int seed) => new InventoryGenerator(new Random(seed)).Make();

    /// <summary>Files that give up some of the machine, in each of the ways that there are. Not all can be planned.</summary>
    public static IEnumerable<string> Files(Inventory machine, Random random)
    {
        T Any<T>(IEnumerable<T> choices) => choices.ElementAt(random.Next(choices.Count()));

        var disk = Any(machine.Disks).Name;
        var partition = Any(machine.Disks.SelectMany(one => one.Partitions).Select(one => one.Name).DefaultIfEmpty("sda1"));
        var node = Any(machine.Devices.Select(device => device.Path).OfType<string>().DefaultIfEmpty(disk));
        return
        [
            "clearpart --all\npart /new", "part /new --size=500", $"clearpart --all --drives={disk}\nmakefs {disk}",
            $"clearpart --list={partition}\npart /new --size=500", "clearpart --linux", $"part /new --onpart={partition}", $"makefs {node}",
        ];
    }

    private Inventory Make()
    {
        var disks = "abcd".Take(random.Next(1, 5)).Select(letter => Planned.Blank($"sd{letter}", 8)).Select(disk => random.Next(4) == 0
            ? disk
            : disk.Holding(TableKind.Gpt,
                [.. Enumerable.Range(1, random.Next(1, 4)).Select(number => (number, 2000L * number, 1900L, (string?)null))]))
            .ToList();
        var free = disks.SelectMany(disk => disk.Partitions.Select(partition => partition.Name).DefaultIfEmpty(disk.Name)).ToArray();
        random.Shuffle(free);
        for (var (next, count) = (0, 0); next < free.Length; next += count)
        {
            count = Math.Min(random.Next(1, 3), free.Length - next);
            Fill(free[next..(next + count)], depth: 0);
        }

        return new Inventory([.. disks.Select(disk => disk with
        {
            Content = signatures.GetValueOrDefault(disk.Name),
            Partitions =
                [.. disk.Partitions.Select(partition => partition with { Content = signatures.GetValueOrDefault(partition.Name) })],
        })])
        {
            Devices = [.. devices.Select(device => device.Holding(signatures.GetValueOrDefault(device.Id)))],
        };
    }

    private void Fill(string[] members, int depth)
    {
        var name = $"x{++names}";
        switch (depth > 2 ? 0 : random.Next(9))
        {
            case 0 or 1:
                Sign(members, "ext4");
                break;
            case 2:
                Fill([Add(Sign(members, "linux_raid_member"), DeviceKind.Raid, name, $"/dev/md/{name}", "raid1")], depth + 1);
                break;
            case 3:
                Fill([Add(Sign(members[..1], "crypto_LUKS"), DeviceKind.Luks, name, null)], depth + 1);
                break;
            case 4 or 5:
                var group = Add(Sign(members, "LVM2_member"), DeviceKind.VolGroup, name, null);
                Fill([Add([group], DeviceKind.LogVol, $"{name}a", $"/dev/{name}/{name}a")], depth + 1);
                Fill([Add([group], DeviceKind.LogVol, $"{name}b", $"/dev/{name}/{name}b")], depth + 2);
                break;
            case 6:
                Sign([Add([Add(Sign(members, "zfs_member"), DeviceKind.Zpool, name, null)], DeviceKind.Dataset, $"{name}/a", null)], "zfs");
                break;
            case 7:
                Fill([Add(members, DeviceKind.Other, name, null, "bcache")], depth + 1);
                break;
        }
    }

    private string[] Sign(string[] members, string type)
    {
        Array.ForEach(members, member => signatures[member] = new Content(type) { Uuid = $"uuid-{++names}" });
        return members;
    }

    private string Add(string[] parents, DeviceKind kind, string name, string? path, string? level = null)
    {
        devices.Add(new Device(name, name, kind, ByteSize.MiB(400)) { Parents = [.. parents], Path = path, Level = level });
        return name;
    }
}
