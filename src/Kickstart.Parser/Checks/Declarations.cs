namespace Kickstart.Parser.Checks;

internal enum NameKind
{
    MountPoint,
    Member,
    Array,
    VolumeGroup,
    LogicalVolume,
    Mapping,
    Pool,
    Dataset,
    DiskRule,

    /// <summary>A path under /dev that a command makes.</summary>
    Device,
}

/// <summary>Which command declares each name. A name declared twice is an error that shows both lines.</summary>
internal sealed class Declarations
{
    private readonly Dictionary<string, (int Index, SourceSpan Span)>[] byKind =
        Array.ConvertAll(Enum.GetValues<NameKind>(), _ => new Dictionary<string, (int, SourceSpan)>());

    private readonly Findings findings;

    public Declarations(TypedCommand[] commands, Findings findings)
    {
        this.findings = findings;
        for (var index = 0; index < commands.Length; index++)
        {
            Declare(index, commands[index]);
        }
    }

    public static string WithoutDev(string device) => device.StartsWith("/dev/", StringComparison.Ordinal) ? device[5..] : device;

    public static string Describe(NameKind kind) => kind switch
    {
        NameKind.MountPoint => "mount point",
        NameKind.VolumeGroup => "volume group",
        NameKind.LogicalVolume => "logical volume",
        NameKind.DiskRule => "disk rule",
        _ => kind.ToString().ToLowerInvariant(),
    };

    /// <summary>The index of the command that declares a name.</summary>
    public int? Find(NameKind kind, string name) => byKind[(int)kind].TryGetValue(name, out var found) ? found.Index : null;

    public IReadOnlyCollection<string> All(NameKind kind) => byKind[(int)kind].Keys;

    private void Declare(int index, TypedCommand command)
    {
        if (command is VolumeCommand { Target: { IsMember: true } or { Role: VolumeRole.Mounted } } volume)
        {
            Add(volume.Target.IsMember ? NameKind.Member : NameKind.MountPoint, volume.Target.Name, index, volume.Target.Span);
        }

        switch (command)
        {
            case AutoPartCommand:
                Add(NameKind.MountPoint, "/", index, command.Span);
                break;
            case RaidCommand array:
                Add(NameKind.Array, array.Device, index, array.SpanOf("--device"), $"md/{array.Device}");
                break;
            case VolGroupCommand group:
                Add(NameKind.VolumeGroup, group.Name, index, group.SpanOf(0));
                break;
            case LogVolCommand logical:
                var path = $"{logical.VolumeGroup}/{logical.Name}";
                Add(NameKind.LogicalVolume, path, index, logical.SpanOf("--name"), path);
                break;
            case CryptoCommand { Name: { } name }:
                Add(NameKind.Mapping, name, index, command.SpanOf("--name"), $"mapper/{name}");
                break;
            case ZpoolCommand pool:
                Add(NameKind.Pool, pool.Name, index, pool.SpanOf(0));
                break;
            case ZfsCommand dataset:
                Add(NameKind.Dataset, dataset.Dataset, index, dataset.SpanOf(1), $"zvol/{dataset.Dataset}");
                break;
            case DiskRuleCommand rule:
                Add(NameKind.DiskRule, rule.Name, index, rule.SpanOf(0));
                break;
        }
    }

    private void Add(NameKind kind, string name, int index, SourceSpan span, string? device = null)
    {
        if (byKind[(int)kind].TryGetValue(name, out var first))
        {
            var code = kind == NameKind.MountPoint ? ParserCodes.DuplicateMountPoint : ParserCodes.Duplicate;
            var message = $"{Describe(kind)} {UserText.Quote(name)} is given twice";
            findings.Add(code, span, message, "change or remove one of the two lines", first.Span);
            return;
        }

        byKind[(int)kind][name] = (index, span);
        if (device is not null)
        {
            byKind[(int)NameKind.Device].TryAdd(device, (index, span));
        }
    }
}
