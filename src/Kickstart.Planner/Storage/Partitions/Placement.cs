namespace Kickstart.Planner.Storage.Partitions;

/// <summary>One attempt to find every partition a disk and a region.</summary>
internal sealed class Placement
{
    private const decimal Overshoot = 0.5m;
    private const int MostFailures = 10;

    private readonly StorageGraph graph;
    private readonly Dictionary<Node, DiskSpace> byDisk;
    private readonly Dictionary<object, HashSet<DiskSpace>> usedBySet;

    // Space only shrinks, so a disk that had no room for a size need not be asked about it again.
    private readonly Dictionary<(ByteSize?, decimal?, ByteSize?, ByteSize, bool), int> firstWithRoom = [];

    private Placement(List<DiskSpace> spaces, IEnumerable<PartitionRequest> requests, StorageGraph graph)
    {
        (Spaces, this.graph) = (spaces, graph);
        byDisk = spaces.ToDictionary(space => space.Disk);
        usedBySet = requests.Select(request => request.RedundantSet).OfType<object>().Distinct()
            .ToDictionary(set => set, _ => new HashSet<DiskSpace>());
        foreach (var request in requests.TakeWhile(_ => Failures.Count < MostFailures))
        {
            if (!Place(request))
            {
                Failures.Add(Shortfall.Explain(graph, request, CandidatesOf(request), Taken(request)));
            }
        }
    }

    /// <summary>In the order in which they are tried.</summary>
    public List<DiskSpace> Spaces { get; }

    public List<Diagnostic> Failures { get; } = [];

    /// <summary>
    /// Places in file order, with those that have no choice of disk first. If that fails, fixed sizes go before the others.
    /// </summary>
    public static Placement Of(Func<List<DiskSpace>> spaces, List<PartitionRequest> requests, StorageGraph graph)
    {
        var byChoice = requests.OrderBy(request => request.Disks?.Count ?? int.MaxValue);
        var inOrder = new Placement(spaces(), byChoice.ThenBy(request => request.Order), graph);
        return inOrder.Failures.Count == 0 ? inOrder : new Placement(spaces(), requests
            .OrderBy(request => request.Size.Percent is not null)
            .ThenBy(request => request.Disks?.Count ?? int.MaxValue)
            .ThenBy(request => (request.Size.TakesAll, request.Size.Grows, request.Order)), graph);
    }

    public static ByteSize Minimum(PartitionRequest request, DiskSpace space) =>
        request.Size.Minimum(space.Disk.Size, space.Disk.Sector, DiskSpace.Grain);

    private List<DiskSpace> CandidatesOf(PartitionRequest request) =>
        request.Disks is null ? Spaces : [.. request.Disks.Select(byDisk.GetValueOrDefault).OfType<DiskSpace>()];

    private HashSet<DiskSpace> Taken(PartitionRequest request) => request.RedundantSet is { } set ? usedBySet[set] : [];

    private bool Place(PartitionRequest request)
    {
        graph.Limits.Tries.Add(request.Disks?.Count ?? 0);
        var candidates = CandidatesOf(request);
        if (request.Growing is { } partition)
        {
            var end = DiskSpace.EndOf(partition).AlignUp(DiskSpace.Grain);
            var after = candidates.FirstOrDefault()?.Regions.Find(region => region.Start == end);
            if (after is not null && after.InsideExtended == DosTable.IsLogical(partition))
            {
                candidates[0].Add(after, request, ByteSize.Zero);
            }

            return true;
        }

        var taken = Taken(request);
        var open = candidates.Skip(request.Disks is null ? SkipFull(request) : 0)
            .Where(space => request.Disks is [_] || !taken.Contains(space));
        var fits = open.Select(space => Fit(request, space)).OfType<Choice>();
        var choice = request.Size.TakesAll
            ? fits.FirstOrDefault(fit => fit.Space.IsEmpty) ?? fits.MaxBy(fit => fit.Region.Free)
            : fits.FirstOrDefault(fit => !(fit.Space.ClaimedAt < request.Order)) ?? fits.FirstOrDefault();
        if (choice is null)
        {
            return false;
        }

        choice.Space.Add(choice.Region, request, choice.Size);
        choice.Space.ClaimedAt ??= request.Size.TakesAll ? request.Order : null;
        taken.Add(choice.Space);
        return true;
    }

    private int SkipFull(PartitionRequest request)
    {
        var size = request.Size;
        var key = (size.Bytes, size.Percent, size.Command.MaxSize, size.Floor(4096, DiskSpace.Grain), request.IsPrimary);
        var first = firstWithRoom.GetValueOrDefault(key);
        while (first < Spaces.Count && Fit(request, Spaces[first]) is null)
        {
            first++;
        }

        return firstWithRoom[key] = first;
    }

    /// <summary>The first region with room or, for what grows, the largest.</summary>
    private Choice? Fit(PartitionRequest request, DiskSpace space)
    {
        graph.Limits.Tries.Add(space.Regions.Count);
        var wanted = Minimum(request, space);
        var least = request.Size.Percent is null
            ? wanted
            : ByteSize.Max(wanted - space.Disk.Size.Percent(Overshoot), request.Size.Floor(space.Disk.Sector, DiskSpace.Grain));
        Choice? best = null;
        foreach (var region in space.Regions)
        {
            var room = space.Room(region, request.IsPrimary);
            if (room < least || (region.Filled && request.Size.TakesAll))
            {
                continue;
            }

            if (best is null || ((request.Size.Grows || request.Size.TakesAll || best.Size < wanted) && region.Free > best.Region.Free))
            {
                best = new Choice(space, region, ByteSize.Min(room, wanted));
            }
        }

        return best;
    }

    private sealed record Choice(DiskSpace Space, Region Region, ByteSize Size);
}
