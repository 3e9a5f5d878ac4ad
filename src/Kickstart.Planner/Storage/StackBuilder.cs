namespace Kickstart.Planner.Storage;

/// <summary>Builds what lies on the partitions: each line once, and after the lines that it rests on, whatever their order.</summary>
internal sealed class StackBuilder(StorageGraph graph, StorageSpec file, DeviceFinder finder, Partitioning partitioning)
{
    /// <summary>Bounds the recursion. A line such as <c>part --onpart</c> adds no device, so a layer may take two lines.</summary>
    private const int Deepest = 2 * Limits.StackHeight;

    /// <summary>What each line offers to those above it; null when it failed.</summary>
    private readonly Dictionary<TypedCommand, Node?> built = new(ReferenceEqualityComparer.Instance);
    private readonly List<TypedCommand> building = [];
    private readonly ILookup<object?, TypedCommand> parts = file.Commands.ToLookup(file.HolderOf, ReferenceEqualityComparer.Instance);

    public StorageGraph Graph => graph;

    public StorageSpec File => file;

    public DeviceFinder Finder => finder;

    /// <summary>The bare device of each line that was sized together with others.</summary>
    public Dictionary<TypedCommand, Node> Made => partitioning.Made;

    public void BuildAll()
    {
        foreach (var command in file.Commands.OrderBy(BuildOrder))
        {
            Build(command);
        }

        foreach (var technology in StorageTechnologies.All)
        {
            technology.Finish(this);
        }

        StackHeight.Check(graph);
    }

    /// <summary>The lines that make parts of what this one makes, in file order.</summary>
    public IEnumerable<TypedCommand> PartsOf(TypedCommand holder) => parts[holder];

    /// <summary>The one partition that a whole disk got for its line; any other member itself.</summary>
    public Node PartitionFor(Node member) => partitioning.WholeDiskPartitions.GetValueOrDefault(member, member);

    /// <summary>A line may name a device without naming the line that unlocks, resizes or formats it, so those go first.</summary>
    private static int BuildOrder(TypedCommand command) => command switch
    {
        PartCommand { OnPart: null } => 0,
        VolumeCommand { Format.Keep: true, Target.Role: not (VolumeRole.Mounted or VolumeRole.Swap) } => 0,
        MakeFsCommand => 3,
        PartCommand or MountCommand => 4,
        _ => StorageSpec.DeviceOf(command) is null ? 2 : 1,
    };

    public Node? Build(TypedCommand command)
    {
        if (built.TryGetValue(command, out var known))
        {
            return known;
        }

        var loop = building.FindIndex(other => ReferenceEquals(other, command));
        if (loop >= 0 || building.Count > Deepest)
        {
            graph.Report(
                StorageCodes.BadStack, command.Span,
                loop >= 0 ? "this device would lie on itself" : $"devices are stacked more than {Limits.StackHeight} high",
                "every stack must end on partitions or disks", building.Select(other => other.Span));
            return null;
        }

        building.Add(command);
        var node = Make(command);
        building.RemoveAt(building.Count - 1);
        return built[command] = node;
    }

    private Node? Make(TypedCommand command) => command switch
    {
        PartCommand { OnPart: { } name } part => Fill(Reused(name, part), part),
        PartCommand part => Fill(Made.GetValueOrDefault(part), part),
        MakeFsCommand makeFs => Named(makeFs.Device) is { } node && Format(node, makeFs.Format, makeFs) ? node : null,
        MountCommand mount => Fill(Named(mount.Device), mount),
        _ => StorageTechnologies.ForLine(command)?.Build(command, this),
    };

    /// <summary>Puts on a line's device what the line asks for, and gives the device that holds it.</summary>
    public Node? Fill(Node? node, VolumeCommand command)
    {
        if (node is null)
        {
            return null;
        }

        if (command.Format.Keep)
        {
            StorageTechnologies.Encryption.WarnOfSettingsForKept(graph, node, command);
            return Kept.Use(graph, node, command);
        }

        var format = command.Format with
        {
            FsType = command.Format.FsType ?? command.Target.Role switch
            {
                VolumeRole.Mounted when command is MountCommand && node.Device.FsType is { } present and not "swap"
                    && FileSystemTypes.Of(present) is not null => present,
                VolumeRole.Mounted => command.Format.IsEsp ? "vfat" : "ext4",
                VolumeRole.Swap => "swap",
                VolumeRole.None when command.Format.Label is not null => "ext4",
                _ => null,
            },
        };
        if (command.Encryption is { } encryption)
        {
            node = StorageTechnologies.Encryption.Encrypt(graph, node, encryption, command.Span, file.GrubReads(command));
        }

        if (node is null || format.FsType is null)
        {
            // A member is taken by the line above it; a boot loader's partition by nobody.
            return node is not null && (command.Target.Role is VolumeRole.BiosBoot or VolumeRole.PrepBoot || node.KeptBy is not null
                ? Claims.Take(graph, node, command.Span, overwrites: true)
                : Claims.Empty(graph, node, command.Span)) ? node : null;
        }

        if (!Format(node, format, command))
        {
            return null;
        }

        Formatting.Attach(graph, node, command);
        return node;
    }

    private bool Format(Node node, Format format, TypedCommand command) => Claims.Take(graph, node, command.Span, overwrites: true)
        && Formatting.Make(graph, node, format with { FsType = format.FsType ?? "ext4" }, command.Span, file.GrubReads(command));

    /// <summary>The device of <c>--onpart</c>, whose type is put right if the line formats it.</summary>
    private Node? Reused(DeviceName name, PartCommand part)
    {
        // A new partition may have got the name of the one that the author means.
        if (graph.Names.Match(name.Text, (node, _) => node is { Exists: true, Kind: DeviceKind.Partition }) is [_, ..] old
            && old.TrueForAll(node => node.IsDestroyed))
        {
            finder.Absent($"'{name}'", name.Span, old, mayBeInside: false);
            return null;
        }

        var found = Named(name);
        if (found is not null && part.OnDisk is { } disk && !finder.LiesOn(found, disk))
        {
            return null;
        }

        if (part.Active && found is { Entry.Bootable: false })
        {
            graph.Report(
                StorageCodes.NoEffect, part.SpanOf("--active"), $"{found} exists already, so --active has no effect",
                "leave it out, or set the flag with sfdisk in %pre");
        }

        if (found is { Kind: DeviceKind.Partition, Exists: true } && !part.Format.Keep && !DosTable.IsExtended(found)
            && PartitionTypes.For(part) is var type && PartitionTypes.Misleads(found.Device.PartitionType, type)
            && found.Parents[0].Device.Table is TableKind.Gpt or TableKind.Dos)
        {
            found.Device = found.Device with { PartitionType = type.In(found.Parents[0].Device.Table) };
        }

        return found;
    }

    public Node? Named(DeviceName name) => file.Provider(name.Text) switch
    {
        null => finder.One(name),
        VolumeCommand provider when provider.Target.Name == name.Text => Build(provider),
        var provider => Build(provider) is null ? null : finder.One(name),
    };

    /// <summary>Null when any of them cannot be had.</summary>
    public List<Node>? Members(ImmutableArray<Member> members)
    {
        var found = members.Select(member => file.Provider(member.Name) is not null
            ? Named(member.AsDevice()) is { } node ? [node] : []
            : finder.Several(member.AsDevice())).ToList();
        return found.Exists(nodes => nodes.Count == 0) ? null : [.. found.SelectMany(nodes => nodes)];
    }
}
