using Kickstart.Parser;
using Kickstart.Planner;

namespace Kickstart.Executor;

/// <summary>Climbs from the disks and partitions through all that is stacked on them.</summary>
internal static class StackReader
{
    public static async Task ReadAsync(FoundStack stack, ToolRunner tools, CancellationToken cancellation)
    {
        var (arrays, groups, pools) = (new FoundArrays(stack), new FoundGroups(stack), new FoundPools(stack, tools));

        // A member may lie on something not yet found, so whatever lacks one waits until nothing else is left to do.
        while (AddContainers(stack) || arrays.AddNext(whole: true) || groups.AddNext(whole: true)
            || arrays.AddNext(whole: false) || groups.AddNext(whole: false) || await pools.AddAsync(cancellation))
        {
            cancellation.ThrowIfCancellationRequested();
        }

        AddBtrfs(stack);
        AddFirmwareRaid(stack);
    }

    /// <summary>DDF's members share a UUID. Intel's have none, but share a family number in their last sector but one.</summary>
    private static void AddFirmwareRaid(FoundStack stack)
    {
        const int Family = 0x28;
        string SetOf(Carrier member) => member.Content!.Type == "isw_raid_member"
            ? $"{member.Bytes.Read(member.Size - (2 * member.Bytes.Sector), 512).U32(Family)}"
            : member.Content.Uuid ?? "";

        var types = stack.Carriers.Values.Select(carrier => carrier.Content?.Type).Where(DiskFacts.IsFirmwareRaidMember).Distinct().ToList();
        foreach (var set in types.SelectMany(type => stack.Read(type!, SetOf)).GroupBy(member => (member.Carrier.Content!.Type, member.Metadata)))
        {
            stack.Add(DiskFacts.FirmwareRaidSet(set.Key.Type, [.. set.Select(member => (member.Carrier.Id, new ByteSize(member.Carrier.Size)))]));
        }
    }

    private static bool AddContainers(FoundStack stack)
    {
        var containers = stack.Read("crypto_LUKS", carrier => LuksHeader.Read(carrier.Bytes, carrier.Size)).ToList();
        foreach (var (carrier, header) in containers)
        {
            var node = carrier.Node?.Holders.FirstOrDefault(holder =>
                holder["dm/uuid"]?.StartsWith("CRYPT-LUKS", StringComparison.Ordinal) == true);
            var name = node?.Shown ?? $"luks-{carrier.Content!.Uuid}";
            stack.Add(new Device($"luks:{carrier.Id}", name, DeviceKind.Luks, new ByteSize(node?.Size ?? header.PayloadSize))
            {
                Parents = [carrier.Id],
                Path = $"/dev/mapper/{name}",
                Metadata = header.Version,
                OwnUuid = carrier.Content!.Uuid,
            }, node, within: null, carrier);
        }

        return containers.Count > 0;
    }

    private static void AddBtrfs(FoundStack stack)
    {
        const int Superblock = 0x10000, Generation = 0x48, TotalBytes = 0x70, DeviceCount = 0x88, DeviceId = 0xc9;
        foreach (var members in stack.Read("btrfs", carrier => carrier.Bytes.Read(Superblock, 4096))
            .GroupBy(member => member.Carrier.Content!.Uuid))
        {
            var (first, newest) = (members.First().Carrier, members.MaxBy(member => member.Metadata.I64(Generation)).Metadata);
            var size = new ByteSize(Math.Clamp(newest.I64(TotalBytes), 0, InventoryJson.MaxSize.Bytes));
            stack.Add(new Device($"btrfs:{members.Key}", first.Content!.Label ?? members.Key ?? first.Id, DeviceKind.Btrfs, size)
            {
                Parents = [.. members.Select(member => member.Carrier.Id)],
                Missing = Math.Max(0, newest.U16(DeviceCount) - members.DistinctBy(member => member.Metadata.I64(DeviceId)).Count()),
                Estimated = true,
                Unseen = true,
            }.Holding(first.Content));
        }
    }
}
