namespace Kickstart.Planner.Storage.Technologies.Lvm;

/// <summary>A logical volume that needs a size: a new one, or <c>Present</c> when it is resized.</summary>
internal sealed record VolumeRequest(LogVolCommand Command, SizeRequest Size, Node? Present);

/// <summary>Shares a group, or a thin pool, among logical volumes.</summary>
internal static class VolumeSizes
{
    /// <summary>Null when they do not fit. <paramref name="setAside"/> is what no volume may have, with the words for it.</summary>
    public static ByteSize[]? Of(
        StorageGraph graph, Node holder, ByteSize free, List<(ByteSize Size, string What)> setAside, List<VolumeRequest> requests)
    {
        var extent = VolumeGroup.ExtentOf(LogicalVolumes.GroupOf(holder));
        var space = free - setAside.Select(part => part.Size).Sum();
        ByteSize Minimum(VolumeRequest request, ByteSize whole) => request switch
        {
            { Present: { } present, Size: { Grows: true } or { TakesAll: true } } =>
                ByteSize.Max(present.Size, request.Size.Asked(whole, extent)),
            { Present: not null, Command.Format.Keep: true } => ByteSize.Max(extent, request.Size.Asked(whole, extent)),
            _ => ByteSize.Max(request.Size.Minimum(whole, holder.Sector, extent), (request.Command.ChunkSize ?? extent).AlignUp(extent)),
        };

        var fixedSizes = requests.Where(request => request.Size is { Percent: null, Grows: false })
            .Select(request => Minimum(request, space));
        var shared = ByteSize.Max(ByteSize.Zero, space - fixedSizes.Sum());
        var minimums = requests.ConvertAll(request => Minimum(request, shared));
        var needed = minimums.Sum();
        if (requests.FindAll(request => request.Size.TakesAll) is [var first, var second, ..] && holder.Kind == DeviceKind.VolGroup)
        {
            graph.Report(
                StorageCodes.NoRoom, second.Command.Span,
                $"'{first.Command.Name}' takes all that remains of {holder}, and leaves nothing for '{second.Command.Name}'",
                "give both --grow to share it", first.Command.Span);
            return null;
        }

        if (needed > space && holder.Kind == DeviceKind.VolGroup)
        {
            ReportShortfall(graph, holder, free, setAside, requests, minimums);
            return null;
        }

        if (needed > space && requests.Count > 0)
        {
            graph.Report(
                StorageCodes.Overcommitted, requests[^1].Command.Span,
                $"the volumes of {holder} come to {needed + holder.Size - free}, and it has {holder.Size}; writes fail when it is full");
        }

        var filled = requests.Exists(request => request.Size.TakesAll);
        var demands = requests.Zip(
            minimums, (request, minimum) => filled && !request.Size.TakesAll ? new Demand(minimum) : request.Size.Demand(minimum));
        var sizes = Growth.Share(ByteSize.Max(space, needed), extent, [.. demands]);
        foreach (var (request, size) in requests.Zip(sizes).Where(pair => pair.First.Present is null))
        {
            request.Size.WarnIfRaised(graph, shared, extent, size);
        }

        return sizes;
    }

    private static void ReportShortfall(
        StorageGraph graph, Node group, ByteSize free, List<(ByteSize Size, string What)> setAside, List<VolumeRequest> requests,
        List<ByteSize> minimums)
    {
        var parts = requests.Zip(minimums, (request, size) => (Size: size, What: $"'{request.Command.Name}'"))
            .Concat(setAside.Where(part => part.Size > ByteSize.Zero)).ToList();
        var needed = parts.Select(part => part.Size).Sum();
        graph.Report(
            StorageCodes.NoRoom, group.Device.Source,
            $"{group} on {Words.List(group.Disks)} has {free}{(group.Exists ? " free" : "")}, but {needed} is asked of it "
                + $"({Words.List(parts.Select(part => $"{part.Size} for {part.What}"), most: 12)}): short by {needed - free}",
            "ask for less, or give the group more room",
            [.. requests.Select(request => request.Command.Span), .. group.Parents.Select(member => member.Device.Source)]);
    }
}
