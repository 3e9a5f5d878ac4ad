namespace Kickstart.Tests;

/// <summary>Writes a storage layout that nobody thought of. Each seed always gives the same one; it may not fit.</summary>
internal sealed class LayoutGenerator
{
    private const string Key = "--passphrase=generated-key --pbkdf=pbkdf2 --pbkdf-iterations=1000";

    private readonly Random random;
    private readonly IReadOnlyList<Disk> disks;
    private readonly List<string> lines = [];
    private int names;
    private bool hasRoot;

    private LayoutGenerator(int seed, IReadOnlyList<Disk> disks) => (random, this.disks) = (new Random(seed), disks);

    /// <summary>Up to that many independent stacks on these disks, with the lines in no particular order.</summary>
    public static string Write(int seed, IReadOnlyList<Disk> disks, int stacks)
    {
        var generator = new LayoutGenerator(seed, disks);
        for (var count = generator.random.Next(1, stacks + 1); count > 0; count--)
        {
            generator.Stack();
        }

        var shuffled = generator.lines.ToArray();
        generator.random.Shuffle(shuffled);
        return string.Join('\n', shuffled) + "\n";
    }

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

    private bool OneIn(int chances) => random.Next(chances) == 0;

    private string Name(string prefix) => $"{prefix}{++names}";

    private string Encrypted(int chances) => OneIn(chances) ? $" --encrypted {Key}{Pick("", "", " --luks-version=luks1")}" : "";

    private string MountPoint()
    {
        var path = hasRoot ? Name(Pick("/m", "/srv/m")) : "/";
        hasRoot = true;
        return path;
    }

    private string Contents() => OneIn(6)
        ? "swap"
        : $"{MountPoint()} --fstype={Pick("ext4", "ext4", "ext2", "ext3", "xfs", "btrfs", "vfat", "f2fs")}"
            + $"{Pick("", $" --label={Name("L")}")}";

    private string Size(int least, int most) => random.Next(6) switch
    {
        0 => $"--size={random.Next(least, most)} --grow",
        1 => $"--size={random.Next(least, most)} --grow --maxsize={random.Next(most, most * 2)}",
        2 => $"--size={random.Next(18, 30)}%",
        3 => $"--size={random.Next(least, most) * 1000}KiB",
        _ => $"--size={random.Next(least, most)}",
    };

    private void Stack()
    {
        // LVM mixes no sector sizes, so a stack keeps to one kind of disk unless it leaves the choice to the planner.
        var sector = Pick([.. disks]).LogicalSector;
        var own = disks.Where(disk => disk.LogicalSector == sector).ToArray();
        var any = OneIn(2) ? [.. disks] : Array.Empty<Disk>();
        Pick<Action>(
            () => Enumerable.Range(0, random.Next(2, 7)).ToList().ForEach(_ => Part(Contents(), [own[0]], 0, 20, 200, encrypted: 12)),
            () => Raid(Contents(), any),
            () => Raid(Contents(), any),
            () => Group(own),
            () => Group(own),
            () => Btrfs(any),
            () => Pool(any),
            () => Crypto(any))();
    }

    private void Part(string target, Disk[] on, int index, int least = 340, int most = 450, int encrypted = 8) => lines.Add(
        $"part {target} {Size(least, most)}{(on.Length == 0 ? "" : $" --ondisk={on[index % on.Length].Name}")}{Encrypted(encrypted)}");

    private string Members(string prefix, int count, Disk[] on, bool mayBeArrays = false)
    {
        var first = random.Next(8);
        return string.Join(' ', Enumerable.Range(0, count).Select(index =>
        {
            var name = Name(prefix);
            if (mayBeArrays && index == 0 && OneIn(3))
            {
                Raid(name, on);
            }
            else
            {
                Part(name, on, first + index);
            }

            return name;
        }).ToList());
    }

    private void Raid(string target, Disk[] on)
    {
        var (level, count) = Pick((0, 2), (1, 2), (1, 2), (1, 3), (4, 3), (5, 3), (6, 4), (10, 4), (10, 3));
        var spares = level is 1 or 5 && OneIn(4) ? 1 : 0;
        var chunk = level == 1 ? "" : Pick("", " --chunksize=64", " --chunksize=2048");
        lines.Add($"raid {target} --device={Name(Pick("md", "array"))} --level={level}{chunk}{(spares > 0 ? " --spares=1" : "")}"
            + $"{Encrypted(5)} {Members("raid.", count + spares, on)}");
    }

    private void Group(Disk[] on)
    {
        var group = Name(Pick("vg", "my-vg"));
        var options = Pick("", "", " --pesize=1024", " --pesize=32768") + Pick("", "", " --reserved-space=30", " --reserved-percent=7");
        lines.Add($"volgroup {group}{options} {Members("pv.", random.Next(1, 4), on, mayBeArrays: true)}");
        var pool = OneIn(3) ? Name("pool") : null;
        if (pool is not null)
        {
            lines.Add($"logvol none --vgname={group} --name={pool} --thinpool {Size(150, 250)}"
                + Pick("", " --chunksize=128", " --metadatasize=9"));
        }

        for (var count = random.Next(1, 4); count > 0; count--)
        {
            var thin = pool is not null && !OneIn(4) ? $" --thin --poolname={pool}" : "";
            lines.Add($"logvol {Contents()} --vgname={group} --name={Name("lv-")}{thin} {Size(30, 150)}{Encrypted(10)}");
        }
    }

    private void Btrfs(Disk[] on)
    {
        var (profile, count) = Pick(("single", 1), ("single", 2), ("raid0", 2), ("raid1", 2), ("raid10", 4));
        var label = Name("tree");
        lines.Add($"btrfs {(OneIn(3) ? MountPoint() : "none")} --label={label} --data={profile} --metadata={profile} "
            + Members("btrfs.", count, on, mayBeArrays: true));
        for (var left = random.Next(1, 4); left > 0; left--)
        {
            lines.Add($"btrfs {MountPoint()} --subvol --name={Name(Pick("sub", "@", "deep/er/sub"))} LABEL={label}");
        }
    }

    private void Pool(Disk[] on)
    {
        var (type, count) = Pick(("", 1), ("", 2), ("mirror", 2), ("raidz", 3), ("raidz2", 4), ("draid", 3));
        var pool = Name("tank");
        var extra = OneIn(3) ? $" {Pick("log", "cache")} {Members("zfs.", 1, on)}" : "";
        lines.Add($"zpool {pool} {type} {Members("zfs.", count, on)}{extra}");
        lines.Add($"zfs {MountPoint()} {pool}{Pick("", "/data", "/ROOT/system")}");
        lines.Add(
            Pick($"zfs none {pool}/volume --size=33M", $"zfs {MountPoint()} {pool}/volume --size=1G --sparse", $"zfs none {pool}/empty"));
    }

    private void Crypto(Disk[] on)
    {
        var mapping = Name("secret");
        lines.Add($"crypto --name={mapping} {Key} {Members("none.", 1, on)}");
        lines.Add($"makefs /dev/mapper/{mapping} --fstype={Pick("ext4", "btrfs")}");
        lines.Add($"mount /dev/mapper/{mapping} {MountPoint()}");
    }
}
