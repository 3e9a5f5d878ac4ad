namespace Kickstart.Planner.Storage.Technologies.Lvm;

/// <summary>LVM volume groups and their physical volumes.</summary>
internal static class VolumeGroup
{
    public static readonly ByteSize DefaultExtent = ByteSize.MiB(4);

    /// <summary>What lies before a physical volume's first extent. A MiB describes some 500 volumes with room to spare.</summary>
    public static ByteSize DataOffset(int volumes) => ByteSize.MiB(1 + (volumes / 500));

    /// <summary>A group has no path, so this stands for it among the names of devices.</summary>
    public static string Key(string name) => $"vg:{name}";

    public static ByteSize ExtentOf(Node group) => group.Device.ExtentSize ?? DefaultExtent;

    public static Node? Create(StorageGraph graph, VolGroupCommand command, List<Node> members, int volumes)
    {
        var extent = command.ExtentSize ?? DefaultExtent;
        var offset = DataOffset(volumes + members.Count);
        if (!CanHold(graph, command, members)
            || !Claims.AreLargeEnough(
                graph, members, offset + ByteSize.Max(extent, ByteSize.MiB(1)), "a physical volume of this group", command.Span)
            || !Claims.TakeMembers(graph, members, "LVM2_member", command.Span))
        {
            return null;
        }

        var size = members.Select(member => (member.Size - offset).AlignDown(extent)).Sum();
        var group = graph.Create(
            new Device($"vg:{command.Name}", command.Name, DeviceKind.VolGroup, size) { ExtentSize = extent, Free = size }, command.Span,
            members);
        var prepared = members.ConvertAll(member => graph.Steps.Build(
            "pv", member, $"Make {member} a physical volume",
            Tool("pvcreate", member.Path, "--yes", "--uuid", UuidOf(member, graph.Uuids), "--norestorefile",
                "--dataalignment", $"{offset / ByteSize.KiB(1)}k", member.Path) with
            {
                Source = command.Span,
                Destructive = member.HoldsData,
            },
            member.Ready));
        var create = Tool(
            "vgcreate", DevicesOf(group),
            ["--physicalextentsize", $"{extent.Bytes}b", group.Name, .. members.Select(member => member.Path)]);
        group.Ready = graph.Steps.Build("create", group, $"Create {group} on {Words.List(members)}", create, [group.Vacated, .. prepared])
            .Writing(members);
        graph.Modules.Add("dm_mod");
        return group;
    }

    public static Node? Find(StorageGraph graph, DeviceFinder finder, VolGroupCommand command, List<Node> members)
    {
        var named = graph.Names.Match(Key(command.Name));
        var onMembers = named.FindAll(group => group.Parents.Intersect(members).Any());
        if (finder.Existing($"volume group {command.Name}", command.Span, onMembers.Count > 0 ? onMembers : named) is not { } group)
        {
            return null;
        }

        var fault = group.Device.Missing > 0 ? $"lacks {Words.Count(group.Device.Missing, "physical volume")}"
            : members.Except(group.Parents).FirstOrDefault() is { } other ? $"does not lie on {other}"
            : command.ExtentSize is { } extent && group.Device.ExtentSize is { } present && extent != present ? $"has extents of {present}"
            : null;
        if (fault is not null)
        {
            graph.Report(StorageCodes.NotAsDescribed, command.Span, $"{group} {fault}", "a group that is kept is used whole, and as it is");
            return null;
        }

        graph.Modules.Add("dm_mod");
        return Kept.Keep(graph, group, command.Span) ? group : null;
    }

    /// <summary>Lets a physical volume, and with it its group, take up the space that its device has gained.</summary>
    public static void Grow(StorageGraph graph, Node member, Node? group)
    {
        var members = group?.Parents ?? [member];
        members.ForEach(other => Kept.Start(graph, other, member.Device.Source!));
        var resize = Tool("pvresize", group is null ? member.Path : DevicesOf(group), member.Path);
        member.Ready = graph.Steps.Build(
            "resize", member, $"Grow the physical volume on {member}", resize, members.Select(other => other.Ready));
        if (group is not null)
        {
            ByteSize Extents(ByteSize size) => (size - DataOffset(0)).AlignDown(ExtentOf(group));
            var added = Extents(member.Size) - Extents(member.Device.OldSize!.Value);
            group.Ready.After.Add(member.Ready);
            group.Device = group.Device with
            {
                State = DeviceState.Resize,
                OldSize = group.Device.OldSize ?? group.Size,
                Size = group.Size + added,
                Free = group.Device.Free + added,
            };
        }
    }

    public static string DevicesOf(Node group) => string.Join(',', group.Parents.Select(member => member.Device.Path));

    /// <summary>An LVM command that sees only these devices, and so no other group of the same name.</summary>
    public static RunTool Tool(string command, string devices, params IEnumerable<string> arguments) =>
        new("lvm", [command, "--devices", devices, .. arguments]);

    /// <summary>A physical volume's UUID in LVM's own form.</summary>
    private static string UuidOf(Node member, Uuids uuids)
    {
        const string Alphabet = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
        var bytes = uuids.Bytes("pv", member.Device.Id).Concat(uuids.Bytes("pv2", member.Device.Id));
        var text = string.Concat(bytes.Select(value => Alphabet[value % Alphabet.Length]));
        return $"{text[..6]}-{text[6..10]}-{text[10..14]}-{text[14..18]}-{text[18..22]}-{text[22..26]}-{text[26..]}";
    }

    private static bool CanHold(StorageGraph graph, VolGroupCommand command, List<Node> members)
    {
        var (message, help) =
            members.Find(member => member.Kind is DeviceKind.LogVol) is { } volume
                ? ($"LVM does not look for groups inside {volume}", "put the group on a partition, an array or a LUKS mapping")
            : members.Find(member => member.Sector != members[0].Sector) is { } other
                ? ($"{members[0]} has {members[0].Sector}-byte sectors and {other} has {other.Sector}-byte ones, which LVM does not mix",
                    "make a group for each kind")
            : (null, null);
        if (message is not null)
        {
            graph.Report(StorageCodes.BadStack, command.Span, message, help);
        }

        return message is null;
    }
}
