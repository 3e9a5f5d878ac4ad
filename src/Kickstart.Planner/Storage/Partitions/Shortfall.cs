namespace Kickstart.Planner.Storage.Partitions;

/// <summary>Says why a partition has no place, with the arithmetic.</summary>
internal static class Shortfall
{
    public static Diagnostic Explain(
        StorageGraph graph, PartitionRequest request, List<DiskSpace> candidates, HashSet<DiskSpace> takenBySet)
    {
        var (name, span) = ($"'{request.Command.Target.Name}'", request.Command.Span);
        var open = request.Disks is [_] ? candidates : candidates.FindAll(space => !takenBySet.Contains(space));
        if (open.Count == 0)
        {
            return candidates.Count == 0
                ? StorageCodes.NoRoom.At(span, $"there is no usable disk for {name}")
                : StorageCodes.NoRoom.At(
                    span,
                    $"{name} needs a disk of its own, and the other members took {Words.List(candidates.Select(space => space.Disk))}",
                    "add a disk, or put members together with --ondisk and lose the redundancy");
        }

        ByteSize Room(DiskSpace space) => space.Regions.Where(region => !(region.Filled && request.Size.TakesAll))
            .Select(region => space.Room(region, request.IsPrimary)).DefaultIfEmpty().Max();
        var best = open.MinBy(space => (space.Closed, Placement.Minimum(request, space) - Room(space)))!;
        var (disk, wanted, room) = (best.Disk, Placement.Minimum(request, best), Room(best));
        var clearIt = Advice.ToFree(graph, disk);
        if (best.Closed)
        {
            var holds = disk.Content is { } content
                ? $"holds {Wording.Signature(content.Type, null)} on the whole disk"
                : "has a partition table that is damaged, foreign or not listed";
            return StorageCodes.NotBlank.At(span, $"there is no room for {name}: {disk} {holds}, and so offers no free space", clearIt);
        }

        var others = best.Slots.Where(slot => slot.Request.Growing is null).ToList();
        ImmutableArray<SourceSpan> related =
            [.. others.Select(slot => slot.Request.Command.Span).Where(line => line != span).Distinct().Take(12)];
        if (room == ByteSize.Zero && best.Regions.Exists(region => !region.Filled && region.Free >= wanted + DosTable.Gap))
        {
            var (limit, help) = best.Table == TableKind.Dos
                ? ($"a dos label holds {DosTable.Primaries} primary partitions, one of them for up to {DosTable.Logicals} logical ones",
                    "use fewer --asprimary partitions, or 'clearpart --disklabel=gpt'")
                : ($"a GPT holds {GptTable.Entries} partitions", "use logical volumes, or another disk");
            return StorageCodes.TableLimit.At(span, $"the table of {disk} has no entry left for {name}: {limit}", help) with
            {
                Related = related,
            };
        }

        var asked = request.Size switch
        {
            { TakesAll: true } or { Grows: true } => $"at least {wanted}",
            { Percent: { } percent } => $"{wanted} ({percent}% of the disk)",
            _ => $"{wanted}",
        };
        var kept = best.Kept.FindAll(partition => !DosTable.IsExtended(partition));
        var taken = request.Size.TakesAll && others.Exists(slot => slot.Request.Size.TakesAll)
            ? "the rest"
            : $"{others.Select(slot => slot.Size).Sum()}";
        string?[] uses =
        [
            kept.Count == 0 ? null : $"{kept.Select(partition => partition.Size).Sum()} stays in {Words.List(kept)}",
            others.Count == 0 ? null : $"{taken} goes to {Words.Lines(others.Select(slot => slot.Request.Command.Span.Line))}",
        ];
        var after = uses.Any(use => use is not null) ? $", of which {string.Join(" and ", uses.OfType<string>())}" : "";
        return StorageCodes.NoRoom.At(
            span,
            $"{name} needs {asked}, but {disk}{(open.Count > 1 ? ", the disk with most room," : "")} has {disk.Size}{after}; "
                + $"the largest free piece is {room}: short by {wanted - room}",
            kept.Count > 0 ? $"ask for less, or {clearIt}" : "ask for less, or use a larger disk") with
        { Related = related };
    }
}
