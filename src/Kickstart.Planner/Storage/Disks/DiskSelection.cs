namespace Kickstart.Planner.Storage.Disks;

/// <summary>Which disks a file's names mean, and which disks it may use.</summary>
internal sealed class DiskSelection
{
    private readonly StorageGraph graph;
    private readonly Dictionary<string, List<Node>> meanings = [];
    private readonly Dictionary<Node, string> named = [];

    /// <summary>Those that are named only as the holder of a device, such as a partition to mount.</summary>
    private readonly HashSet<Node> onlyHolders = [];

    /// <summary>Those that a line names by itself, and not through a rule or by a name that several disks have.</summary>
    private readonly HashSet<Node> singledOut = [];
    private readonly List<DeviceName> unmatchedIgnores = [];
    private readonly HashSet<Node> ignored = [];
    private string? listed;

    public DiskSelection(StorageGraph graph)
    {
        this.graph = graph;

        // Rules pass over what is ignored by name, and 'ignoredisk' may in turn name what a rule took.
        Ignore(byRule: false);
        Rules = new DiskRules(graph, named);
        Ignore(byRule: true);
        FindNamed();
        foreach (var disk in graph.Disks.Where(disk => !named.ContainsKey(disk)))
        {
            if (!graph.OutOfReach.ContainsKey(disk) && SpecialDisks.OnlyWhenNamed(graph, disk) is { } what)
            {
                graph.OutOfReach.Add(disk, $"it is {what}, and the file does not name it");
                graph.Unnamed.Add(disk);
            }
        }

        SparePossiblePaths();
        ChooseBootDrive();
    }

    public DiskRules? Rules { get; }

    public Node? BootDrive { get; private set; }

    public IEnumerable<Node> Usable => graph.Disks.Where(disk => !graph.OutOfReach.ContainsKey(disk));

    /// <summary>What a <c>clearpart</c> without <c>--drives</c> covers. Mounting one partition of a USB disk gives up no other.</summary>
    public IEnumerable<Node> Clearable =>
        Usable.Where(disk => !onlyHolders.Contains(disk) || SpecialDisks.OnlyWhenNamed(graph, disk) is null);

    /// <summary>The names on a line that mean whole disks to use.</summary>
    public static IEnumerable<DeviceName> DisksNamedBy(TypedCommand command) => command switch
    {
        IgnoreDiskCommand ignore => ignore.OnlyUse,
        ClearPartCommand clear => clear.Drives,
        EraseCommand erase => erase.Drives,
        PartCommand { OnDisk: { } name } => [name],
        BootloaderCommand { BootDrive: { } name } => [name],
        _ => [],
    };

    public bool IsIgnored(Node disk) => ignored.Contains(disk);

    /// <summary>The disks that a name means; none when it matches nothing.</summary>
    public List<Node> Match(DeviceName name)
    {
        if (name.Text.Contains('@'))
        {
            return name.Text.Split('|').Select(text => text is ['@', .. var rule] ? Rules?.Match(rule) ?? [] : Holders(text))
                .FirstOrDefault(disks => disks.Count > 0) ?? [];
        }

        meanings[name.Text] = meanings.GetValueOrDefault(name.Text) ?? Holders(name.Text);
        return meanings[name.Text];
    }

    /// <summary>The same, with an error when it means none, or when a tag that two disks carry leaves the choice to chance.</summary>
    public List<Node> Require(DeviceName name)
    {
        var disks = Match(name);
        if (disks.Count == 0 && name.Text is not ['@', ..])
        {
            var what = graph.Names.Match(name.Text) is [var other, ..]
                ? $"is not a disk but lies on {other.Disks.First()}"
                : "matches no disk";
            graph.Report(StorageCodes.NoSuchDisk, name.Span, $"'{name}' {what}", ListDisks());
        }
        else if (disks.Count > 1 && !Glob.IsPattern(name.Text) && DeviceNames.Merge(graph.Names.Match(name.Text)) is [_, _, ..] carriers)
        {
            graph.Report(StorageCodes.Ambiguous, name.Span, $"'{name}' matches {Words.List(carriers)}", "name the disk by its id or path");
            return [];
        }

        return disks;
    }

    /// <summary>The usable disks that a name means, with an error when there is none.</summary>
    public List<Node> RequireUsable(DeviceName name)
    {
        var disks = Require(name);
        graph.Limits.Tries.Add(disks.Count);
        var usable = disks.FindAll(disk => !graph.OutOfReach.ContainsKey(disk));
        if (usable.Count == 0 && disks.Count > 0)
        {
            graph.Reaches(disks[0], name.Span);
        }

        return usable;
    }

    public string ListDisks() => listed ??= graph.Machine.Disks.IsEmpty
        ? "the machine has no disks"
        : $"the machine has {Words.List(graph.Machine.Disks.Select(disk => $"{disk.Name} ({disk.Size})"), most: 24)}";

    /// <summary>A name that protects nothing may be a typo for the very disk that is about to lose its data.</summary>
    public void CheckUnmatchedIgnores()
    {
        static bool LosesData(Node device) => device.Load.Any(node => node.ClearedBy is not null && (node.HoldsData || node.IsDestroyed));

        var atRisk = unmatchedIgnores.Count == 0 ? [] : graph.Disks.FindAll(disk => !named.ContainsKey(disk) && LosesData(disk));
        foreach (var name in unmatchedIgnores)
        {
            if (graph.Names.Match(name.Text).Find(LosesData) is { } device)
            {
                graph.Report(
                    StorageCodes.WrongKind, name.Span, $"'ignoredisk' protects only whole disks, and the plan would destroy {device}",
                    $"ignore {Words.List(device.Disks)}, or remove only the other partitions with 'clearpart --list'");
                continue;
            }

            if (atRisk.Count == 0)
            {
                graph.Report(StorageCodes.NothingToIgnore, name.Span, $"'{name}' matches no disk", ListDisks());
                continue;
            }

            graph.Report(
                StorageCodes.PossibleTypo, name.Span,
                $"'{name}' matches no disk, and the plan would destroy data on {Words.List(atRisk)}, which the file does not name",
                $"correct the name, or name the disks to clear with 'clearpart --drives'; {ListDisks()}");
        }
    }

    /// <summary>Writing to both of two paths would wreck the disk, and writing to one may destroy what the other was to keep.</summary>
    public void CheckPossiblePaths()
    {
        if (graph.Disks.Find(disk => graph.PossiblePaths.ContainsKey(disk) && !singledOut.Contains(disk) && disk.IsUsed) is { } used)
        {
            var twins = graph.PossiblePaths[used];
            var shared = used.Device.Disk!.Serial is { } serial && serial == twins[0].Device.Disk!.Serial
                ? $"the serial number {serial}"
                : $"the WWN {used.Device.Disk.Wwn}";
            graph.Report(
                StorageCodes.MayBeOneDisk,
                used.ClearedBy ?? used.Load.Select(node => node.Device.Source).FirstOrDefault(line => line is not null),
                $"{Words.List(twins.Prepend(used))} have one size and {shared}, and may be paths to one disk",
                twins.Exists(IsIgnored)
                    ? $"if they are one disk, ignore all of its paths; if they are separate disks, name {used} on a line"
                    : $"name the disk to use, as in 'ignoredisk --only-use={used}'; "
                        + "if they are separate disks, name each that is to be used");
        }
    }

    public ImmutableArray<DiskChoice> Choices() => [.. graph.Nodes.Where(node => node.Kind == DeviceKind.Disk).Select(disk =>
    {
        if (disk.Device.State == DeviceState.Destroy)
        {
            return new DiskChoice(disk.Name, disk.IsUsed, "the file clears its members");
        }

        var reason = graph.OutOfReach.GetValueOrDefault(disk) ?? (disk.IsUsed
            ? named.GetValueOrDefault(disk)
                ?? (disk.Erased is not null ? "'erase' erases it"
                    : Clearing.IsBlank(disk) ? "it is blank"
                    : disk.ClearedBy is not null ? "'clearpart' clears it"
                    : disk.Children.Exists(child => !child.Exists) ? "it has room" : "the file uses what it holds")
            : Rules!.PassedOver.GetValueOrDefault(disk) ?? "the file needs nothing of it");
        return new DiskChoice(disk.Name, disk.IsUsed, reason);
    })];

    /// <summary>Once a line names one of the disks that may be the same, the others are left alone.</summary>
    private void SparePossiblePaths()
    {
        foreach (var (disk, twins) in graph.PossiblePaths.Where(each => !singledOut.Contains(each.Key)))
        {
            if (twins.Find(singledOut.Contains) is { } chosen)
            {
                graph.OutOfReach.TryAdd(disk, $"it may be another path to {chosen}, and the file does not name it");
                disk.Device = disk.Device with { PathOf = chosen.Name };
            }
        }
    }

    private List<Node> Holders(string name) =>
    [
        .. graph.Names.Match(name, (node, key) => node.Exists && (node.Kind == DeviceKind.Disk || DeviceNames.IsTag(key)))
            .SelectMany(node => node.Disks).Distinct(),
    ];

    private void Ignore(bool byRule)
    {
        var lines = graph.Document.All<IgnoreDiskCommand>().ToList();
        foreach (var name in lines.SelectMany(line => line.Drives).Where(name => name.Text.Contains('@') == byRule))
        {
            unmatchedIgnores.AddRange(Match(name).Count == 0 && name.Text is not ['@', ..] ? [name] : []);
            Exclude(Match(name), $"'ignoredisk' names it on line {name.Span.Line}");
            foreach (var disk in Match(name))
            {
                Exclude(CompositeDisks.Sharing(graph, disk), $"it shares its data with {disk}, which line {name.Span.Line} ignores");
            }
        }

        var only = lines.SelectMany(line => line.OnlyUse).ToList();
        if (only.Count > 0 && only.Exists(name => name.Text.Contains('@')) == byRule)
        {
            Exclude(graph.Disks.Except(only.SelectMany(Require)), $"'ignoredisk --only-use' leaves it out on line {only[0].Span.Line}");
        }
    }

    private void Exclude(IEnumerable<Node> disks, string reason)
    {
        foreach (var disk in disks)
        {
            ignored.Add(disk);
            graph.OutOfReach.TryAdd(disk, reason);
        }
    }

    private void FindNamed()
    {
        var seen = new HashSet<string>();
        foreach (var command in graph.Document.Typed)
        {
            var disks = DisksNamedBy(command).Where(name => !seen.Contains(name.Text)).DistinctBy(name => name.Text).ToList();
            seen.UnionWith(disks.Select(name => name.Text));
            var devices = command is ClearPartCommand list ? list.List : StorageSpec.DevicesOf(command);
            var meant = disks.SelectMany(name => Match(name).Select(node => (name, node)))
                .Concat(devices.SelectMany(name =>
                    (name.Text is ['@', ..] ? Match(name) : graph.Names.Match(name.Text)).Select(node => (name, node))));
            foreach (var (name, node) in meant)
            {
                foreach (var disk in node.Disks.Where(disk => !IsCatchAll(name, node, disk) && !DeviceNames.IsAnyLink(name.Text)))
                {
                    singledOut.UnionWith(name.Text is ['@', ..] || IsSharedName(name, disk) ? [] : [disk]);
                    var isFirst = named.TryAdd(disk, $"line {command.Span.Line} names it");
                    if (node == disk)
                    {
                        onlyHolders.Remove(disk);
                    }
                    else if (isFirst)
                    {
                        onlyHolders.Add(disk);
                    }
                }
            }
        }
    }

    /// <summary>Whether a link, a tag or a pattern of links also covers a disk that may be the same one.</summary>
    private bool IsSharedName(DeviceName name, Node disk) => graph.PossiblePaths.TryGetValue(disk, out var twins)
        && DeviceNames.Key(name.Text) is var key && (key.Contains('/') || DeviceNames.IsTag(key)) && Match(name).Intersect(twins).Any();

    /// <summary><c>sd*</c> also matches a stick that was left in, so it names no disk. <c>sdb*</c> and <c>sd[b-e]</c> do.</summary>
    private bool IsCatchAll(DeviceName name, Node matched, Node disk)
    {
        static IEnumerable<string> Names(Node node) =>
            DeviceNames.CompositeNames(node).Where(other => !other.StartsWith("disk/", StringComparison.Ordinal)).Prepend(node.Name);

        return name.Text.Split('|').Select(DeviceNames.Key)
                .FirstOrDefault(key => Names(matched).Any(own => graph.Limits.Matches(key, own))) is { } pattern
            && pattern.AsSpan().ContainsAny('*', '?') && !Names(disk).Any(own => pattern.StartsWith(own, StringComparison.Ordinal))
            && matched.Kind is DeviceKind.Disk or DeviceKind.Partition;
    }

    private void ChooseBootDrive()
    {
        BootDrive = graph.Document.Last<BootloaderCommand>() switch
        {
            { BootDrive: { } name } => RequireUsable(name).FirstOrDefault(),
            { DriveOrder: [_, ..] order } => order.SelectMany(Match).ToList().Find(disk => !graph.OutOfReach.ContainsKey(disk)),
            _ => null,
        };
        if (BootDrive is not null)
        {
            BootDrive.Device = BootDrive.Device with { BootDrive = true };
        }
    }
}
