namespace Kickstart.Planner.Storage.Existing;

/// <summary>Makes what a device holds follow its new size: it shrinks before the device does, and grows after.</summary>
internal static class Resizing
{
    public static void Record(Node node, ByteSize size)
    {
        if (size != node.Size)
        {
            node.Device = node.Device with { State = DeviceState.Resize, OldSize = node.Size, Size = size };
        }
    }

    public static bool Shrinks(Node node) => node.Size < node.Device.OldSize;

    public static bool Contents(StorageGraph graph, Node node, VolumeCommand command)
    {
        if ((node.Device.FsType ?? node.Device.MemberType) is not { } type)
        {
            if (node.Device.Unseen)
            {
                graph.CannotKnow(StorageCodes.CannotResize, command.SpanOf("--resize"), $"what {node} holds is not known",
                    "the inventory does not look inside");
            }

            // Data without a signature may reach to the very end.
            return !Shrinks(node) || node.Device.Unseen || Refuse(graph, node, command, "what it holds is not recognised");
        }

        if (type == "swap")
        {
            RemakeSwap(graph, node);
            return true;
        }

        if (node.SpanningFileSystem is { } whole && (whole.Parents.Count > 1 || whole.Device.Missing > 0))
        {
            return Refuse(graph, node, command, $"it is one of several devices of a {type}");
        }

        if (StorageTechnologies.Signing(type) is { Kinds: [{ IsFileSystem: false }, ..] } technology)
        {
            return technology.ResizeMember(graph, node, command);
        }

        var fileSystem = FileSystemTypes.Of(type);
        if (Shrinks(node))
        {
            return fileSystem is { Resizer.Shrinks: true } ? Shrink(graph, node, fileSystem, command)
                : fileSystem is { Resizer.IsOnline: true } ? Refuse(graph, node, command, $"{type} cannot shrink")
                : RefuseType(graph, node, command, type);
        }

        if (fileSystem?.Resizer is null)
        {
            return RefuseType(graph, node, command, type);
        }

        node.Ready = Resize(graph, node, fileSystem, node.Ready);
        return true;
    }

    /// <summary>For a device that has the size that is asked already: an earlier run may have stopped before its contents grew.</summary>
    public static void Fill(StorageGraph graph, Node node)
    {
        if (node.Device.FsType == "swap")
        {
            RemakeSwap(graph, node);
        }
        else if (FileSystemTypes.Of(node.Device.FsType) is { Resizer: { } resizer } fileSystem && (resizer.IsOnline
            ? StorageTechnologies.Signing(fileSystem.Name) is null || node.SpanningFileSystem is { Parents: [_], Device.Missing: 0 }
            : graph.Machine.Unfilled.Contains(node.Device.Id)))
        {
            node.Ready = Resize(graph, node, fileSystem, node.Ready);
        }
    }

    public static bool Refuse(StorageGraph graph, Node node, VolumeCommand command, string why)
    {
        graph.Report(
            StorageCodes.CannotResize, command.SpanOf("--resize"), $"{node} cannot go from {node.Device.OldSize} to {node.Size}: {why}",
            "choose another size, or leave out --resize");
        return false;
    }

    public static bool RefuseType(StorageGraph graph, Node node, VolumeCommand command, string type) =>
        Refuse(graph, node, command, $"{type} cannot be {(Shrinks(node) ? "shrunk" : "grown")} here");

    private static void RemakeSwap(StorageGraph graph, Node node) => node.Ready = graph.Steps.Build(
        "resize", node, $"Make the swap on {node} again",
        Formatting.Tool(node, new Format { FsType = "swap", Label = node.Device.Label }, node.Device.Uuid), node.Ready);

    private static bool Shrink(StorageGraph graph, Node node, FileSystemType type, VolumeCommand command)
    {
        if ((node.Device.MinSize ?? node.Children.FirstOrDefault()?.Device.MinSize) is not { } least)
        {
            graph.CannotKnow(StorageCodes.CannotResize, command.SpanOf("--resize"),
                $"how far the {type.Name} on {node} can shrink is not known", "the inventory does not say");
        }
        else if (node.Size < least)
        {
            return Refuse(graph, node, command, $"its {type.Name} needs {least}: short by {least - node.Size}");
        }

        node.Shrunk.After.Add(Resize(graph, node, type, node.AtOldSize!));
        return true;
    }

    private static Step Resize(StorageGraph graph, Node node, FileSystemType type, Step after)
    {
        var (resizer, smaller) = (type.Resizer!, Shrinks(node) ? node.Size : default(ByteSize?));
        var summary = $"{(smaller is null ? "Grow" : "Shrink")} the {type.Name} on {node} to {node.Size}";
        Step Run(string where, Step previous) =>
            graph.Steps.Build("resize", node, summary, resizer.Command(where, smaller) with { Killable = false }, previous);
        if (resizer.Check is not { } check)
        {
            return MountPlanner.Briefly(graph, node, type.Name, after, Run);
        }

        graph.Report(
            StorageCodes.NotPowerSafe, node.Device.Source, $"a power cut while the {type.Name} on {node} is resized can damage its files",
            "back it up first");
        if (!resizer.ResumesGrowing)
        {
            SecondRun.NoteHalfGrown(graph, node, node.Device.Source, resizer.Command(node.Path, null).Tool);
        }

        var checking = check(node.Path) with { Killable = false };
        return Run(node.Path, graph.Steps.Build("check", node, $"Check the {type.Name} on {node}", checking, after));
    }
}
