using Kickstart.Parser;

namespace Kickstart.Planner;

/// <summary>Builds what lies on the partitions: each line once, and after the lines that it rests on, whatever their order.</summary>
internal sealed class StackBuilder(StorageGraph graph, Blueprint file, DeviceFinder finder, Partitioning partitioning)
{
    private const int Deepest = 64;

    /// <summary>The bare device of each line that was sized together with others.</summary>
    private readonly Dictionary<TypedCommand, Node> made = partitioning.Made;

    /// <summary>What each line offers to those above it; null when it failed.</summary>
    private readonly Dictionary<TypedCommand, Node?> built = new(ReferenceEqualityComparer.Instance);
    private readonly List<TypedCommand> building = [];
    private readonly ILookup<string, LogVolCommand> volumes = file.All<LogVolCommand>().ToLookup(volume => volume.VolumeGroup);
    private readonly ILookup<string, ZfsCommand> datasets = file.All<ZfsCommand>().ToLookup(dataset => dataset.Pool);

    public void BuildAll()
    {
        foreach (var command in file.Commands.OrderBy(Turn))
        {
            Build(command);
        }

        foreach (var onOne in file.All<SubvolumeCommand>().GroupBy(HolderOf).Where(group => group.Key is not null))
        {
            BtrfsVolume.AddSubvolumes(graph, finder, onOne.Key!, [.. onOne]);
        }
    }

    /// <summary>A line may name a device without naming the line that unlocks, resizes or formats it, so those go first.</summary>
    private static int Turn(TypedCommand command) => command switch
    {
        PartCommand { OnPart: null } => 0,
        VolumeCommand { Format.Keep: true, Target.Role: not (VolumeRole.Mounted or VolumeRole.Swap) } => 0,
        CryptoCommand => 1,
        MakeFsCommand => 3,
        PartCommand or MountCommand => 4,
        _ => 2,
    };

    private Node? Build(TypedCommand command)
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
                loop >= 0 ? "this device would lie on itself" : $"devices are stacked more than {Deepest} deep",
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
        PartCommand part => Fill(made.GetValueOrDefault(part), part),
        RaidCommand raid => Fill(
            Members(raid.Members) is not { } members ? null
            : raid.Format.Existing ? MdRaid.Find(graph, finder, raid, members)
            : MdRaid.Create(graph, raid, members),
            raid),
        VolGroupCommand group => Group(group),
        LogVolCommand volume => Build(file.GroupOf(volume)!) is null ? null : Fill(made.GetValueOrDefault(volume), volume),
        BtrfsCommand btrfs => Members(btrfs.Members) is not { } members ? null
            : btrfs.Format.Keep ? BtrfsVolume.Find(graph, finder, btrfs, members)
            : BtrfsVolume.Create(graph, btrfs, members),
        ZpoolCommand pool => Pool(pool),
        ZfsCommand dataset => Dataset(dataset),
        CryptoCommand crypto => Named(crypto.Device) is { } node
            ? LuksContainer.Create(graph, node, crypto.Encryption, crypto.Name, crypto.Span, file.GrubReads(crypto))
            : null,
        MakeFsCommand makeFs => Named(makeFs.Device) is { } node && Format(node, makeFs.Format, makeFs) ? node : null,
        MountCommand mount => Fill(Named(mount.Device), mount),
        _ => null,
    };

    /// <summary>Puts on a line's device what the line asks for, and gives the device that holds it.</summary>
    private Node? Fill(Node? node, VolumeCommand command)
    {
        if (node is null || node.Kind == DeviceKind.ThinPool)
        {
            return node;
        }

        if (command.Format.Keep)
        {
            LuksContainer.WarnOfSettingsForKept(graph, node, command);
            return Kept.Use(graph, node, command);
        }

        var format = command.Format with
        {
            FsType = command.Format.FsType ?? command.Target.Role switch
            {
                VolumeRole.Mounted when command is MountCommand && node.Device.FsType is { } present and not "swap"
                    && Parser.FileSystems.Made.Contains(present) => present,
                VolumeRole.Mounted => command.Format.IsEsp ? "vfat" : "ext4",
                VolumeRole.Swap => "swap",
                VolumeRole.None when command.Format.Label is not null => "ext4",
                _ => null,
            },
        };
        if (command.Encryption is { } encryption)
        {
            node = LuksContainer.Create(graph, node, encryption, null, command.Span, file.GrubReads(command));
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

        FileSystems.Attach(graph, node, command);
        return node;
    }

    private bool Format(Node node, Format format, TypedCommand command) => Claims.Take(graph, node, command.Span, overwrites: true)
        && FileSystems.Make(graph, node, format with { FsType = format.FsType ?? "ext4" }, command.Span, file.GrubReads(command));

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

    private Node? Named(DeviceName name) => file.Provider(name.Text) switch
    {
        null => finder.One(name),
        VolumeCommand provider when provider.Target.Name == name.Text => Build(provider),
        var provider => Build(provider) is null ? null : finder.One(name),
    };

    /// <summary>Null when any of them cannot be had.</summary>
    private List<Node>? Members(ImmutableArray<Member> members)
    {
        var found = members.Select(member => file.Provider(member.Name) is not null
            ? Named(member.AsDevice()) is { } node ? [node] : []
            : finder.Several(member.AsDevice())).ToList();
        return found.Exists(nodes => nodes.Count == 0) ? null : [.. found.SelectMany(nodes => nodes)];
    }

    private Node? Group(VolGroupCommand command)
    {
        var own = volumes[command.Name].ToList();
        var group = Members(command.Members) is not { } members ? null
            : command.Existing ? VolumeGroup.Find(graph, finder, command, members)
            : VolumeGroup.Create(graph, command, members, own.Count);
        if (group is not null)
        {
            new LogicalVolumes(graph, file, finder, group, made).Lay(command, own);
        }

        return group;
    }

    private Node? Pool(ZpoolCommand command)
    {
        var vdevs = command.Vdevs.Select(vdev => (vdev, members: Members(vdev.Members))).ToList();
        if (vdevs.Exists(vdev => vdev.members is null))
        {
            return null;
        }

        var own = datasets[command.Name].ToList();
        var onPartitions = vdevs.ConvertAll(pair =>
            (pair.vdev, pair.members!.ConvertAll(member => partitioning.PoolPartitions.GetValueOrDefault(member, member))));
        var pool = ZfsPool.Create(
            graph, command, onPartitions, own.Find(dataset => dataset.Dataset == command.Name), file.GrubReads(command));
        if (pool is not null)
        {
            ZfsDatasets.Create(graph, pool, own, made);
            ZfsTrial.Plan(graph, command, own, file.GrubReads(command));
        }

        return pool;
    }

    private Node? Dataset(ZfsCommand command)
    {
        if (file.PoolOf(command) is not { } pool)
        {
            finder.Absent($"a 'zpool' line for {command.Pool}", command.Span, [], mayBeInside: false);
            return null;
        }

        return Build(pool) is null || !made.TryGetValue(command, out var node)
            ? null
            : node.Kind == DeviceKind.Zvol ? Fill(node, command) : node;
    }

    private Node? HolderOf(SubvolumeCommand command)
    {
        var label = command.Parent with { Text = $"LABEL={command.Parent.Text}" };
        return file.VolumeOf(command) is { } volume
            ? Build(volume)
            : Named(graph.Names.Match(label.Text).Count > 0 ? label : command.Parent);
    }
}
