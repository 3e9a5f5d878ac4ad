namespace Kickstart.Planner.Storage.Graph;

/// <summary>The devices that a machine has and gets, with the steps and findings that gather while a file is planned.</summary>
internal sealed class StorageGraph
{
    private readonly UniqueNames ids = new();
    private int errors;

    public StorageGraph(Document document, Inventory machine, PlanOptions options)
    {
        (Document, Machine, Options) = (document, machine, options);
        (Uuids, Steps, Names) = (new Uuids(options.Seed), new Schedule(Limits), new DeviceNames(Limits));
        ExistingDevices.AddTo(this);
    }

    public Document Document { get; }

    /// <summary>The document's lines, once <see cref="MachineLines"/> has fitted them to this machine.</summary>
    public ImmutableArray<TypedCommand> Lines { get; set; } = [];

    public Inventory Machine { get; }

    public PlanOptions Options { get; }

    public Uuids Uuids { get; }

    public PlanLimits Limits { get; } = new();

    /// <summary>Parents first.</summary>
    public List<Node> Nodes { get; } = [];

    /// <summary>In bus order, with one for all the paths to a disk.</summary>
    public List<Node> Disks { get; } = [];

    /// <summary>Why a disk may not be used.</summary>
    public Dictionary<Node, string> OutOfReach { get; } = [];

    /// <summary>Those of them that could be used if a line named them.</summary>
    public HashSet<Node> Unnamed { get; } = [];

    /// <summary>The disks that have several paths, or a multipath map.</summary>
    public HashSet<Node> Multipathed { get; } = [];

    /// <summary>For a disk that the facts cannot tell from others, those others.</summary>
    public Dictionary<Node, List<Node>> PossiblePaths { get; } = [];

    public DeviceNames Names { get; }

    public Schedule Steps { get; }

    public HashSet<string> Modules { get; } = [];

    public List<OptionProbe> OptionProbes { get; } = [];

    public List<Diagnostic> Diagnostics { get; } = [];

    /// <summary>What is an error if a run, once it has looked, still does not know it.</summary>
    public List<Diagnostic> Unknowns { get; } = [];

    /// <summary>How many short-lived mounts there are so far; each gets a folder of its own.</summary>
    public int BriefMounts { get; set; }

    public bool IsRefused => Diagnostics.Exists(diagnostic => diagnostic.Severity == Severity.Error);

    public Node Add(Node node, params IEnumerable<Node> parents)
    {
        Limits.Devices.Add();
        Limits.Characters.Add(node.Device.Id.Length + node.Name.Length);
        foreach (var parent in parents)
        {
            node.Parents.Add(parent);
            parent.Children.Add(node);
            node.Sector = Math.Max(node.Sector, parent.Sector);
        }

        Nodes.Add(node);
        Names.Add(node);
        return node;
    }

    public Node Create(Device device, SourceSpan source, params IEnumerable<Node> parents) =>
        Add(new Node(device with { Id = ids.Take(device.Id), State = DeviceState.Create, Source = source }), parents);

    public void Report(
        DiagnosticKind kind, SourceSpan? span, string message, string? help = null, params IEnumerable<SourceSpan?> related)
    {
        errors += kind.Severity == Severity.Error ? 1 : 0;
        if (kind.Severity == Severity.Error ? errors <= Parser.Limits.Errors : Diagnostics.Count < Parser.Limits.Diagnostics)
        {
            Limits.Characters.Add(message.Length + (help?.Length ?? 0));
            Diagnostics.Add(kind.At(span, message, help) with
            {
                Related = [.. related.OfType<SourceSpan>().Where(other => other != span).Distinct().Take(12)],
            });
        }
    }

    /// <summary>Records what a preview cannot know. A run looks first, so there the same gap is an error.</summary>
    public void CannotKnow(DiagnosticKind error, SourceSpan span, string message, string why)
    {
        Report(StorageCodes.CannotKnow, span, $"{message}; {why}", "the run checks this on the machine before it writes anything");
        Unknowns.Add(error.At(span, message, "'kickstart inventory' shows what the machine has"));
    }

    /// <summary>Whether a line may use a device; if not, says why.</summary>
    public bool Reaches(Node node, SourceSpan span)
    {
        if (node.Disks.FirstOrDefault(OutOfReach.ContainsKey) is not { } disk)
        {
            return true;
        }

        var what = disk == node ? disk.Name : $"{node} lies on {disk}, which";
        Report(StorageCodes.OutOfReach, span, $"{what} cannot be used: {OutOfReach[disk]}", Unnamed.Contains(disk)
            ? $"list {disk.Name} and the file's other disks in 'ignoredisk --only-use='"
            : "name another device");
        return false;
    }

    /// <summary>The devices as the plan lists them. This settles their ids, so it comes before the steps are ordered.</summary>
    public ImmutableArray<Device> Devices()
    {
        var final = new UniqueNames();
        foreach (var node in Nodes)
        {
            node.Device = node.Device with
            {
                Id = final.Take(node.IsDestroyed ? $"old:{node.Device.Id}" : node.Device.Id),
                Parents = [.. node.Parents.Select(parent => parent.Device.Id)],
            };
        }

        return [.. Nodes.Select(node => node.Device)];
    }
}
