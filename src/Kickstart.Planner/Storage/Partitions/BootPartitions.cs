namespace Kickstart.Planner.Storage.Partitions;

/// <summary><c>reqpart</c>: the partitions that the firmware needs, on the disks that the system boots from.</summary>
internal static class BootPartitions
{
    public static bool IsOne(PartCommand part) =>
        part.Format.IsEsp || part.Target is { MountPoint: "/boot" } or { Role: VolumeRole.BiosBoot or VolumeRole.PrepBoot };

    /// <summary>
    /// Places the requests and what <c>reqpart</c> adds to them. Which disks boot is known only once the rest has been placed,
    /// so that is done twice: the second time with the boot partitions in front, and the system held to its disks.
    /// </summary>
    public static Placement Place(
        StorageGraph graph, StorageSpec file, DiskSelection disks, Partitioning partitioning, List<PartitionRequest> requests)
    {
        var first = Placement.Of(partitioning.FreeSpace, requests, graph);

        // With autopart there may be two, and a /boot that either asks for is made.
        if (file.All<ReqPartCommand>().OrderBy(line => line.AddBoot).LastOrDefault() is not { } command)
        {
            return first;
        }

        var addsBoot = command.AddBoot && file.Mounting("/boot") is null;
        var chain = (file.Mounting("/boot") ?? file.Mounting("/")) is { } top ? file.Beneath(top) : [];
        var homes = new Dictionary<TypedCommand, DiskSpace>(ReferenceEqualityComparer.Instance);
        var onChain = chain.ToHashSet(ReferenceEqualityComparer.Instance);
        first.Spaces.ForEach(space => space.Slots.ToList().ForEach(slot => homes[slot.Request.Command] = space));
        var holders = chain.OfType<PartCommand>().Select(part => homes.GetValueOrDefault(part) ?? Holder(graph, first, part))
            .OfType<DiskSpace>().Distinct().OrderBy(space => graph.Disks.IndexOf(space.Disk)).ToList();
        var mirrored = !addsBoot && chain.Exists(line => StorageSpec.RedundantSets(line).Any());
        var main = first.Spaces.Find(space => space.Disk == disks.BootDrive) ?? holders.FirstOrDefault();
        List<DiskSpace?> bootDisks = [.. mirrored ? holders.Prepend(main).Distinct() : [main]];

        var added = Additions(graph, file, command, bootDisks, first, addsBoot);
        var held = requests.Select(request => onChain.Contains(request.Command) && homes.TryGetValue(request.Command, out var home)
            ? request with { Disks = [home.Disk] }
            : request);
        var placement = Placement.Of(partitioning.FreeSpace, [.. added, .. held], graph);
        if (placement.Failures.Count > 0 && !mirrored && disks.BootDrive is null)
        {
            var anywhere = Additions(graph, file, command, [null], first, addsBoot);
            if (Placement.Of(partitioning.FreeSpace, [.. anywhere, .. requests], graph) is { Failures: [] } second)
            {
                (added, placement) = (anywhere, second);
            }
        }

        added.ForEach(request => file.Add(request.Command));
        return placement;
    }

    /// <summary>What <c>reqpart</c> takes of a disk, for those who must know before it is placed.</summary>
    public static ByteSize SizeOn(DiskSpace space, Firmware firmware, bool addBoot) =>
        (firmware == Firmware.Uefi ? SizeRequest.Esp : ByteSize.MiB(space.Table == TableKind.Gpt ? 1 : 0))
        + (addBoot ? SizeRequest.Boot : default);

    private static DiskSpace? Holder(StorageGraph graph, Placement placement, PartCommand part) =>
        part.OnPart is { } name && graph.Names.Match(name.Text) is [var node, ..] && node.Disks.First() is var disk
            ? placement.Spaces.Find(space => space.Disk == disk)
            : null;

    /// <summary>A null among <paramref name="bootDisks"/> stands for the first disk with room.</summary>
    private static List<PartitionRequest> Additions(
        StorageGraph graph, StorageSpec file, ReqPartCommand command, List<DiskSpace?> bootDisks, Placement placed, bool addsBoot)
    {
        List<PartitionRequest> added = [];
        void Add(DiskSpace? space, VolumeRole role, string name, Format format)
        {
            var part = new PartCommand(command.Source, new VolumeTarget(role, name, command.Span)) { Format = format };
            added.Add(new PartitionRequest(part, SizeRequest.Of(part, file, graph))
            {
                Order = int.MinValue + added.Count,
                Disks = space is null ? null : [space.Disk],
            });
        }

        var esps = file.All<VolumeCommand>().Where(volume => volume.Format.IsEsp).ToList();
        var ownEsps = esps.SelectMany(file.Beneath).ToHashSet(ReferenceEqualityComparer.Instance);
        var hasBiosBoot = file.All<PartCommand>().Any(part => part.Target.Role == VolumeRole.BiosBoot);
        foreach (var space in bootDisks)
        {
            var here = (space?.Slots ?? []).Select(slot => slot.Request.Command).ToList();
            var alone = bootDisks.Count == 1;
            if (graph.Machine.Firmware == Firmware.Uefi)
            {
                if (esps.Count == 0 || (!alone && !here.Exists(ownEsps.Contains) && !esps.Exists(esp => esp.Format.Existing)))
                {
                    var mounted = esps.Count == 0 && added.Count == 0;
                    var format = new Format { FsType = "vfat", IsEsp = true, Label = "EFI" };
                    Add(space, mounted ? VolumeRole.Mounted : VolumeRole.None, mounted ? "/boot/efi" : "none", format);
                }
            }
            else if ((space ?? placed.Spaces.FirstOrDefault()) is { Table: TableKind.Gpt } gpt && !(alone && hasBiosBoot)
                && !here.Exists(part => part.Target.Role == VolumeRole.BiosBoot)
                && !gpt.Kept.Exists(partition => PartitionTypes.BiosBoot.Is(partition.Device.PartitionType)))
            {
                Add(gpt, VolumeRole.BiosBoot, "biosboot", new Format());
            }
        }

        if (addsBoot)
        {
            Add(bootDisks[0], VolumeRole.Mounted, "/boot", new Format { FsType = "ext4", Label = "BOOT" });
        }

        return added;
    }
}
