namespace Kickstart.Planner.Storage.Disks;

/// <summary>Help texts for a disk that is in the way. Following one never destroys what the file keeps.</summary>
internal static class Advice
{
    /// <summary>How to get a whole disk.</summary>
    public static string ToFree(StorageGraph graph, Node disk) => Keeps(graph, disk)
        ? $"use another disk, since the file keeps what is on {disk}"
        : $"if all that is on {disk} may go, add 'clearpart --all --drives={disk}'";

    /// <summary>Whether the file says that something on this disk stays: by using it, or by clearing less than all.</summary>
    public static bool Keeps(StorageGraph graph, Node disk)
    {
        var lines = graph.Document.Typed;
        var clearsLess = graph.Document.Last<ClearPartCommand>() is { } clear
            && (clear.Mode is ClearMode.List or ClearMode.Linux || clear.Source.Find("--none") is not null
                || (clear is { Mode: ClearMode.All, Drives: [_, ..] } && disk.ClearedBy is null));
        var keepsByName = lines.OfType<VolumeCommand>().Any(line => StorageSpec.DevicesOf(line)
            .SelectMany(name => graph.Names.Match(name.Text))
            .Any(node => node.Exists && node.Disks.Contains(disk) && (node != disk || line.Format.Keep)));

        // Where a kept array, group or file system lies is found only later.
        var keepsStack = lines.Any(line => StorageTechnologies.ForLine(line) is not null
                && (line.Source.Find("--useexisting") ?? line.Source.Find("--noformat")) is not null)
            && disk.Load.Any(node => node is { Exists: true, Kind: not (DeviceKind.Disk or DeviceKind.Partition) });
        var ignoresPart = lines.OfType<IgnoreDiskCommand>().SelectMany(line => line.Drives)
            .Any(name => graph.Names.Match(name.Text).Exists(node => node.Disks.Contains(disk)));
        return clearsLess || keepsByName || keepsStack || ignoresPart;
    }
}
