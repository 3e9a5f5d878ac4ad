using Kickstart.Planner.Storage.Technologies.Lvm;

namespace Kickstart.Planner.Storage;

/// <summary><c>autopart</c>, written out as the lines that it stands for.</summary>
internal static class AutoPart
{
    private const string Group = "system";
    private static readonly ByteSize LargestRoot = ByteSize.GiB(70);
    private static readonly ByteSize SmallestHome = ByteSize.GiB(20);

    public static IEnumerable<TypedCommand> Expand(StorageGraph graph, AutoPartCommand command, List<DiskSpace> spaces)
    {
        ByteSize SwapOn(DiskSpace? space) => command.NoSwap ? default
            : command.Hibernation || space is null ? SwapSize.For(graph.Machine.Memory, command.Hibernation)
            : ByteSize.Min(SwapSize.For(graph.Machine.Memory, hibernation: false), (space.Disk.Size / 10).AlignDown(DiskSpace.Grain));
        ByteSize Rest(DiskSpace space) => space.Regions.Select(region => region.Free).DefaultIfEmpty().Max()
            - BootPartitions.SizeOn(space, graph.Machine.Firmware, !command.NoBoot) - SwapOn(space);

        // If no disk has room, the refusal does its arithmetic on the best of them.
        var home = spaces.Find(space => !space.Closed && Rest(space) >= ByteSize.GiB(1))
            ?? spaces.MaxBy(space => (!space.Closed, Rest(space)));
        var lines = new Lines(command, home is null ? null : new DeviceName(home.Disk.Name, command.Span), FreeName(graph));
        var splits = !command.NoHome && home is not null && Rest(home) - LargestRoot >= SmallestHome;
        return [new ReqPartCommand(command.Source, !command.NoBoot), .. lines.Write(SwapOn(home), splits)];
    }

    /// <summary>The kinds of line that it stands for, on no particular disk.</summary>
    public static IEnumerable<TypedCommand> Outline(AutoPartCommand command) =>
        new Lines(command, null, Group).Write(ByteSize.Zero, splits: false).Prepend(command);

    private static string FreeName(StorageGraph graph) =>
        Enumerable.Range(0, int.MaxValue).Select(number => number == 0 ? Group : $"{Group}{number}")
        .First(name => graph.Names.Match(VolumeGroup.Key(name)).TrueForAll(group => group.IsDestroyed)
            && graph.Document.All<VolGroupCommand>().All(group => group.Name != name));

    private sealed class Lines(AutoPartCommand command, DeviceName? disk, string group)
    {
        private readonly Format data = new() { FsType = command.FsType ?? "ext4" };
        private readonly Format swapFormat = new() { FsType = "swap" };

        public IEnumerable<TypedCommand> Write(ByteSize swap, bool splits)
        {
            var (root, home, swapTarget) =
                (Target(VolumeRole.Mounted, "/"), Target(VolumeRole.Mounted, "/home"), Target(VolumeRole.Swap, "swap"));
            var rootSize = splits ? LargestRoot : default(ByteSize?);
            var underLvm = command.Type is AutoPartType.Lvm or AutoPartType.Thin;
            if (swap > ByteSize.Zero)
            {
                yield return underLvm
                    ? Volume(swapTarget, "swap", swap, swapFormat) with { Hibernation = command.Hibernation }
                    : Part(swapTarget, swap, swapFormat) with { Hibernation = command.Hibernation };
            }

            var member = new Member("autopart", command.Span) { Declared = true };
            if (command.Type == AutoPartType.Btrfs)
            {
                var volume = new BtrfsCommand(command.Source, Target(VolumeRole.None, "none"))
                {
                    Members = [member],
                    Format = new() { Label = Group },
                };
                yield return Part(Target(VolumeRole.BtrfsMember, member.Name), null, new());
                yield return volume;
                foreach (var (target, name) in new[] { (root, "root"), (home, "home") }.Take(command.NoHome ? 1 : 2))
                {
                    yield return new SubvolumeCommand(command.Source, target, name, new DeviceName(Group, command.Span))
                    {
                        Volume = volume,
                    };
                }

                yield break;
            }

            var pool = command.Type == AutoPartType.Thin ? "pool" : null;
            if (underLvm)
            {
                yield return Part(Target(VolumeRole.PhysicalVolume, member.Name), null, new());
                yield return new VolGroupCommand(command.Source, group) { Members = [member] };
            }

            if (pool is not null)
            {
                yield return Volume(Target(VolumeRole.None, "none"), pool, null, new()) with { IsThinPool = true };
            }

            foreach (var (target, name, size) in new[] { (root, "root", rootSize), (home, "home", null) }.Take(splits ? 2 : 1))
            {
                yield return underLvm ? Volume(target, name, size, data) with { PoolName = pool } : Part(target, size, data);
            }
        }

        private static SizeValue? SizeOf(ByteSize? size) => size is null ? null : new SizeValue(size, null);

        private VolumeTarget Target(VolumeRole role, string name) => new(role, name, command.Span);

        private PartCommand Part(VolumeTarget target, ByteSize? size, Format format) =>
            new(command.Source, target) { OnDisk = disk, Size = SizeOf(size), Format = format, Encryption = command.Encryption };

        private LogVolCommand Volume(VolumeTarget target, string name, ByteSize? size, Format format) =>
            new(command.Source, target, group, name) { Size = SizeOf(size), Format = format };
    }
}
