using CsCheck;
using Kickstart.Planner.Storage.Technologies.Lvm;

namespace Kickstart.Planner.Tests;

public sealed class PropertyTests
{
    private const string Seed = "00000000k5a1";

    // CsCheck's seed fixes only the first case. Drawing from a finite stock keeps the rest from ever being new.
    private const int Stock = 20_000;
    private static readonly Gen<Case> Cases = Gen.Int[0, Stock - 1].Select(Generate);

    [Fact]
    public void Every_layout_is_sound_or_refused_for_want_of_room()
    {
        var (planned, kinds) = (0, new System.Collections.Concurrent.ConcurrentDictionary<DeviceKind, bool>());
        Cases.Sample(layout =>
        {
            if (Check(layout) is { } plan)
            {
                Interlocked.Increment(ref planned);
                plan.Devices.ToList().ForEach(device => kinds[device.Kind] = true);
            }
        }, seed: Seed, iter: 3_000);
        Assert.InRange(planned, 1_500, 3_000);
        Assert.Equal(Enum.GetValues<DeviceKind>().Except([DeviceKind.Other]), kinds.Keys.Order());
    }

    [Fact]
    public void The_same_inputs_give_the_same_bytes_and_another_seed_the_same_id() => Cases.Sample(layout =>
    {
        var document = Planned.Parse(layout.Text);
        var plan = Planning.Plan(document, layout.Machine, seed: 7);
        Assert.Equal(PlanJson.Render(plan), PlanJson.Render(Planning.Plan(Planned.Parse(layout.Text), layout.Machine, seed: 7)));
        var other = Planning.Plan(document, layout.Machine, seed: 8);
        Assert.Equal(plan.Id, other.Id);
        static IEnumerable<string> Fresh(Plan plan) => plan.Devices.Where(device => device.State == DeviceState.Create)
            .SelectMany(device => new[] { device.Uuid, device.OwnUuid }).OfType<string>().Where(uuid => uuid.Length == 36);
        Assert.Empty(Fresh(plan).Intersect(Fresh(other)));
    }, seed: Seed, iter: 300);

    [Fact]
    public void Growth_uses_all_the_space_in_proportion_unless_capped()
    {
        var demand = Gen.Select(Gen.Long[1, 500], Gen.Long[0, 3000], Gen.Int[0, 3], (least, cap, kind) =>
            new Demand(
                new ByteSize(least), cap % 2 == 0 ? new ByteSize(cap) : null, kind switch { 0 => 0, 1 => Demand.Unsized, _ => least }));
        Gen.Select(demand.Array[1, 8], Gen.Long[0, 100_000]).Sample((demands, spare) =>
        {
            var space = demands.Select(one => one.Minimum).Sum() + new ByteSize(spare);
            var shares = demands.Zip(Growth.Share(space, new ByteSize(1), demands), (wish, size) => (Wish: wish, Size: size)).ToList();
            var uncapped = shares.FindAll(share => share.Wish.Weight != 0 && !(share.Size >= share.Wish.Cap));
            Assert.All(shares, share => Assert.InRange(
                share.Size.Bytes, share.Wish.Minimum.Bytes,
                Math.Max(share.Wish.Minimum.Bytes, share.Wish.Weight == 0 ? 0 : (share.Wish.Cap ?? space).Bytes)));
            Assert.InRange(shares.Sum(share => share.Size.Bytes), uncapped.Count > 0 ? space.Bytes : 0, space.Bytes);
            var free = uncapped.FindAll(share => share.Wish.Weight > 0 && share.Size > share.Wish.Minimum);
            Assert.All(free.Zip(free.Skip(1)), pair => Assert.True(
                Math.Abs((pair.First.Size.Bytes * pair.Second.Wish.Weight) - (pair.Second.Size.Bytes * pair.First.Wish.Weight))
                    <= pair.First.Wish.Weight + pair.Second.Wish.Weight));
        }, seed: Seed, iter: 5_000);
    }

    private static Plan? Check(Case layout)
    {
        var plan = layout.Machine.Try(layout.Text);
        string[] fair = [StorageCodes.NoRoom.Code, StorageCodes.TableLimit.Code];
        Assert.All(
            plan.Diagnostics.Where(found => found.Severity == Severity.Error),
            error => Assert.True(fair.Contains(error.Code), error.Render()));
        if (plan.IsRefused)
        {
            return null;
        }

        Invariants.Check(plan);
        Assert.DoesNotContain(plan.Commands(), command => command.Contains("/dev/xvdz") || command.Contains("generated-key"));
        Assert.DoesNotContain(
            plan.Actions, action => action is Erase { Path: "/dev/xvdz" } || action.Writes.Any(id => id.Contains("xvdz")));
        Assert.Empty(plan.Requires.Tools.Except(Requirements.Everything.Tools));
        Assert.Empty(plan.Requires.Modules.Except(Requirements.Everything.Modules));
        GrowersLeaveNothing(plan, layout.Text.Split('\n'));
        return plan;
    }

    private static void GrowersLeaveNothing(Plan plan, string[] lines)
    {
        var growers = plan.Devices.Where(device =>
            device is { State: DeviceState.Create, Kind: DeviceKind.Partition or DeviceKind.LogVol or DeviceKind.ThinPool }
            && lines[device.Source!.Line - 1] is var line && line.Contains("--grow") && !line.Contains("--maxsize"));
        foreach (var parent in growers.Select(grower => plan.Devices.Single(device => device.Id == grower.Parents[0])))
        {
            var children = plan.Devices.Where(device => device.Parents.Contains(parent.Id) && device.State != DeviceState.Destroy).ToList();
            if (parent is { Kind: DeviceKind.Disk, Formatted: true })
            {
                var used = children.Where(child => child.PartitionType != DosTable.ExtendedType)
                    .Sum(child => child.Size.Bytes + (parent.Table == TableKind.Dos && child.Number > 4 ? Planned.MiB : 0));
                var table = Planned.MiB + (parent.Table == TableKind.Gpt ? 16384 + parent.Disk!.LogicalSector : 0);
                Assert.InRange(parent.Size.Bytes - table - used, 0, Planned.MiB - 1);
            }
            else if (parent.Kind == DeviceKind.VolGroup && !lines[parent.Source!.Line - 1].Contains("--reserved"))
            {
                Assert.Equal(ByteSize.Zero, parent.Free);
            }
        }
    }

    private static Case Generate(int seed)
    {
        var random = new Random(~seed);
        string[] names = ["sda", "vdb", "nvme0n1", "mmcblk0", "sde", "loop5"];
        var disks = names.Take(random.Next(3, 7)).Select(name =>
        {
            var sector = random.Next(3) == 0 ? 4096 : 512;
            var disk = new Disk(name, new ByteSize(random.NextInt64(2 * Planned.GiB / sector, 40 * Planned.GiB / sector) * sector))
            {
                LogicalSector = sector,
            };
            return random.Next(5) switch
            {
                0 => disk.Holding(TableKind.Gpt, (1, 1, 100, "vfat"), (2, 101, 700, "ext4"), (5, 1000, 333, "ntfs")),
                1 => disk.Holding(
                    TableKind.Dos, (1, 1, 500, "ext4"), (2, 600, 1400, "extended"), (5, 601, 100, "ntfs"), (6, 900, 200, "xfs")),
                _ => disk,
            };
        }).ToList();
        string[] clearing = ["", "clearpart --all", "clearpart --linux", "clearpart --all --disklabel=dos", "clearpart --all --drives=sda"];
        var text =
            $"ignoredisk --drives=xvdz\n{clearing[random.Next(clearing.Length)]}\n{(random.Next(3) == 0 ? "reqpart --add-boot" : "")}\n"
            + LayoutGenerator.Write(seed, disks, stacks: 4);
        var ignored = Planned.Blank("xvdz", 500).Holding(TableKind.Gpt, (1, 1, 100, "ext4"));
        return new Case(text, new Inventory([ignored, .. disks]) { Firmware = random.Next(2) == 0 ? Firmware.Uefi : Firmware.Bios });
    }

    private sealed record Case(string Text, Inventory Machine)
    {
        public override string ToString() =>
            $"{Text}{string.Join('\n', Machine.Disks.Select(disk => $"{disk.Name} {disk.Size.Bytes} {disk.Table}"))}";
    }
}
