using Kickstart.Parser;
using Kickstart.Planner;

namespace Kickstart.Executor;

/// <summary>Gathers the members of md arrays.</summary>
internal sealed class FoundArrays(FoundStack stack)
{
    private readonly List<(Carrier Carrier, MdSuperblock Block)> members = [];

    /// <summary>Lists one more array, if there is one.</summary>
    public bool AddNext(bool whole)
    {
        members.AddRange(stack.Read("linux_raid_member", carrier => MdSuperblock.Read(carrier.Bytes)));
        if (members.GroupBy(member => member.Carrier.Content!.Uuid)
            .FirstOrDefault(array => !whole || Missing([.. array]) == 0) is not { } next)
        {
            return false;
        }

        members.RemoveAll(member => member.Carrier.Content!.Uuid == next.Key);
        stack.Guard($"the array on {next.First().Carrier.Id}", () => Add([.. next]));
        return true;
    }

    private static int Missing(List<(Carrier Carrier, MdSuperblock Block)> array)
    {
        var filled = array.Select(member => member.Block.Role).OfType<int>().Distinct().Count();
        return Math.Clamp(array.MaxBy(member => member.Block.Events).Block.Slots - filled, 0, 4096);
    }

    private void Add(List<(Carrier Carrier, MdSuperblock Block)> array)
    {
        var (carrier, newest) = array.MaxBy(member => (member.Block.Role is not null, member.Block.Events));
        var node = array.SelectMany(member => member.Carrier.Node?.Holders ?? [])
            .FirstOrDefault(holder => holder["md/array_state"] is not null);
        var size = node is { Size: > 0 } ? node.Size : newest.ArraySize(array.Select(member => member.Block));
        var name = newest.Name.Length > 0 ? newest.Name : carrier.Content!.Uuid ?? carrier.Id;
        var device = new Device($"raid:{name}", name, DeviceKind.Raid, new ByteSize(Math.Clamp(size, 0, InventoryJson.MaxSize.Bytes)))
        {
            Parents = [.. array.Select(member => member.Carrier.Id)],
            Missing = Missing(array),
            Path = node?.Path ?? $"/dev/md/{name}",
            Level = newest.LevelName,
            Metadata = newest.Version,
            OwnUuid = carrier.Content!.Uuid,
        };

        var bytes = MdLayout.Read(newest, array.Select(member => (member.Block, member.Carrier.Bytes)), size);
        stack.Add(device, node, bytes, carrier);
    }
}
