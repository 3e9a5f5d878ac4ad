namespace Kickstart.Planner.Storage.Sizes;

/// <summary>The size of swap that is given none.</summary>
internal static class SwapSize
{
    public static ByteSize For(ByteSize memory, bool hibernation)
    {
        var size = memory < ByteSize.GiB(2) ? memory * (hibernation ? 3 : 2)
            : memory <= ByteSize.GiB(8) ? memory * (hibernation ? 2 : 1)
            : hibernation ? memory * 3 / 2
            : memory <= ByteSize.GiB(64) ? memory / 2
            : ByteSize.GiB(4);
        return size.AlignUp(ByteSize.MiB(1));
    }

    /// <summary>The same, with the note that a large machine gets.</summary>
    public static ByteSize For(StorageGraph graph, bool hibernation, SourceSpan span)
    {
        var size = For(graph.Machine.Memory, hibernation);
        if (!hibernation && graph.Machine.Memory > ByteSize.GiB(64))
        {
            graph.Report(
                StorageCodes.SwapByWorkload, span, $"with {graph.Machine.Memory} of memory, swap depends on the workload; it gets {size}",
                "give --size to choose another amount");
        }

        return size;
    }
}
