using Kickstart.Parser;

namespace Kickstart.Planner;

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
        var span = command.SpanOf("--resize");
        var type = node.Device.FsType ?? node.Device.MemberType;
        var above = node.Children.Find(child => child.Exists);
        if (type is null)
        {
            if (node.Device.Unseen)
            {
                graph.CannotKnow(StorageCodes.CannotResize, span, $"what {node} holds is not known", "the inventory does not look inside");
            }

            // Data without a signature may reach to the very end.
            return !Shrinks(node) || node.Device.Unseen || Refuse(graph, node, span, "what it holds is not recognised");
        }

        if (type == "swap")
        {
            RemakeSwap(graph, node);
            return true;
        }

        if (above is { Kind: DeviceKind.Btrfs } && (above.Parents.Count > 1 || above.Device.Missing > 0))
        {
            return Refuse(graph, node, span, "it is one of several devices of a btrfs");
        }

        if (Shrinks(node) && type == "crypto_LUKS")
        {
            var header = node.Device.OldSize!.Value - above!.Size;
            if (node.Size <= header)
            {
                return Refuse(graph, node, span, $"its LUKS header alone takes {header}");
            }

            Record(above, node.Size - header);
            LuksContainer.Shrink(graph, above);
            return Contents(graph, above, command);
        }

        if (Shrinks(node))
        {
            return Shrink(graph, node, type, span);
        }

        var added = node.Size - node.Device.OldSize!.Value;
        switch (type)
        {
            case "crypto_LUKS":
                Record(above!, above!.Size + added);
                LuksContainer.Grow(graph, above);
                return Contents(graph, above, command);
            case "LVM2_member":
                VolumeGroup.Grow(graph, node, above);
                SecondRun.NoteHalfGrown(graph, node, span, "pvresize");
                return true;
            case "ext2" or "ext3" or "ext4" or "f2fs" or "xfs" or "btrfs":
                node.Ready = Resize(graph, node, type, node.Ready);
                return true;
            default:
                return Refuse(graph, node, span, $"{type} cannot be grown here");
        }
    }

    /// <summary>For a device that has the size that is asked already: an earlier run may have stopped before its contents grew.</summary>
    public static void Fill(StorageGraph graph, Node node)
    {
        var type = node.Device.FsType ?? node.Device.MemberType;
        if (type == "swap")
        {
            RemakeSwap(graph, node);
        }
        else if (type == "xfs" || graph.Machine.Unfilled.Contains(node.Device.Id)
            || node.Children.Find(child => child.Exists) is { Kind: DeviceKind.Btrfs, Parents: [_], Device.Missing: 0 })
        {
            node.Ready = Resize(graph, node, type!, node.Ready);
        }
    }

    private static void RemakeSwap(StorageGraph graph, Node node) => node.Ready = graph.Steps.Build(
        "resize", node, $"Make the swap on {node} again",
        FileSystems.Tool(node, new Format { FsType = "swap", Label = node.Device.Label }, node.Device.Uuid), node.Ready);

    private static bool Shrink(StorageGraph graph, Node node, string type, SourceSpan span)
    {
        if (type is not ("ext2" or "ext3" or "ext4" or "btrfs"))
        {
            return Refuse(graph, node, span, type == "xfs" ? "xfs cannot shrink" : $"{type} cannot be shrunk here");
        }

        if ((node.Device.MinSize ?? node.Children.FirstOrDefault()?.Device.MinSize) is not { } least)
        {
            graph.CannotKnow(StorageCodes.CannotResize, span, $"how far the {type} on {node} can shrink is not known",
                "the inventory does not say");
        }
        else if (node.Size < least)
        {
            return Refuse(graph, node, span, $"its {type} needs {least}: short by {least - node.Size}");
        }

        node.Shrunk.After.Add(Resize(graph, node, type, node.AtOldSize!));
        return true;
    }

    private static Step Resize(StorageGraph graph, Node node, string type, Step after)
    {
        var shrinks = Shrinks(node);
        var summary = $"{(shrinks ? "Shrink" : "Grow")} the {type} on {node} to {node.Size}";
        Step Run(RunTool tool, Step previous) => graph.Steps.Build("resize", node, summary, tool, previous);
        Step Check(RunTool tool) => graph.Steps.Build("check", node, $"Check the {type} on {node}", tool, after);

        // xfs and btrfs are resized by the kernel, in transactions. The others' programs rewrite them in place.
        if (type is not ("xfs" or "btrfs"))
        {
            graph.Report(
                StorageCodes.NotPowerSafe, node.Device.Source, $"a power cut while the {type} on {node} is resized can damage its files",
                "back it up first");
        }

        if (type == "f2fs")
        {
            SecondRun.NoteHalfGrown(graph, node, node.Device.Source, "resize.f2fs");
            return Run(new RunTool("resize.f2fs", [node.Path]),
                Check(new RunTool("fsck.f2fs", ["-a", node.Path]) { SuccessCodes = [0, 1] }));
        }

        if (type is not ("xfs" or "btrfs"))
        {
            // e2fsck ends with 1 when it has mended something.
            var check = Check(new RunTool("e2fsck", ["-f", "-p", node.Path]) { SuccessCodes = [0, 1] });
            return Run(new RunTool("resize2fs", shrinks ? [node.Path, $"{node.Size / ByteSize.KiB(1)}K"] : [node.Path]), check);
        }

        return Mounts.Briefly(graph, node, after, (folder, mounted) => Run(
            type == "xfs"
                ? new RunTool("xfs_growfs", [folder])
                : new RunTool("btrfs", ["filesystem", "resize", shrinks ? $"{node.Size.Bytes}" : "max", folder]),
            mounted));
    }

    private static bool Refuse(StorageGraph graph, Node node, SourceSpan span, string why)
    {
        graph.Report(
            StorageCodes.CannotResize, span, $"{node} cannot go from {node.Device.OldSize} to {node.Size}: {why}",
            "choose another size, or leave out --resize");
        return false;
    }
}
