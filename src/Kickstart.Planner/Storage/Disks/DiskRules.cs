namespace Kickstart.Planner.Storage.Disks;

/// <summary>The <c>disk</c> command: picks disks by what they are.</summary>
internal sealed class DiskRules
{
    private readonly Dictionary<string, List<Node>> sets = [];
    private readonly PlanLimits limits;

    /// <summary>Applies the rules in file order, and records in <paramref name="taken"/> why each chosen disk was.</summary>
    public DiskRules(StorageGraph graph, Dictionary<Node, string> taken)
    {
        limits = graph.Limits;
        foreach (var rule in graph.Document.All<DiskRuleCommand>())
        {
            // Each disk gets a verdict in words.
            limits.Tries.Add(graph.Disks.Count * 8L);
            var verdicts = graph.Disks.ConvertAll(disk => (Disk: disk, Objection: graph.OutOfReach.GetValueOrDefault(disk)
                ?? (taken.ContainsKey(disk) ? "an earlier rule took it" : null)
                ?? Objection(rule, disk.Device.Disk!, DiskSelection.OnlyWhenNamed(graph, disk))));
            var matches = verdicts.Where(verdict => verdict.Objection is null).Select(verdict => verdict.Disk).ToList();
            if (matches.Count < rule.Count || (matches.Count > rule.Count && rule.Prefer == DiskPreference.None))
            {
                var others = verdicts.Where(verdict => verdict.Objection is not null)
                    .Select(verdict => $"{verdict.Disk}: {verdict.Objection}");
                graph.Report(
                    StorageCodes.RuleMismatch, rule.Span,
                    $"rule '{rule.Name}' needs {Words.Count(rule.Count, "disk")} and matches "
                        + (matches.Count == 0 ? "none" : $"{matches.Count}: {Words.List(matches)}"),
                    matches.Count > rule.Count
                        ? "add a filter, --smallest or --largest, or raise --count"
                        : string.Join("; ", others.Take(24).DefaultIfEmpty("the machine has no other disk")));
                continue;
            }

            var ranked = rule.Prefer == DiskPreference.Largest
                ? matches.OrderByDescending(disk => disk.Size)
                : matches.OrderBy(disk => disk.Size);
            var chosen = sets[rule.Name] = rule.Prefer == DiskPreference.None ? matches : [.. ranked.Take(rule.Count)];
            var preference = rule.Prefer == DiskPreference.Largest ? "largest" : "smallest";
            foreach (var (index, disk) in chosen.Index())
            {
                var among = matches.Count > rule.Count ? $", among the {preference} of {matches.Count} that match" : "";
                taken[disk] = $"rule '{rule.Name}' takes it as @{rule.Name}.{index + 1}{among}";
            }

            foreach (var (disk, objection) in verdicts.Where(verdict => !taken.ContainsKey(verdict.Disk)))
            {
                PassedOver.TryAdd(disk, $"rule '{rule.Name}' passes it over: {objection ?? $"it is not among the {preference}"}");
            }
        }
    }

    public Dictionary<Node, string> PassedOver { get; } = [];

    /// <summary>The disks of "name" or "name.2"; none when the rule failed.</summary>
    public List<Node> Match(string reference)
    {
        if (sets.TryGetValue(reference, out var whole))
        {
            return whole;
        }

        var dot = reference.LastIndexOf('.');
        return dot > 0 && sets.TryGetValue(reference[..dot], out var set) && int.TryParse(reference.AsSpan(dot + 1), out var number)
            && number >= 1 && number <= set.Count
            ? [set[number - 1]]
            : [];
    }

    private string? Objection(DiskRuleCommand rule, Disk disk, string? onlyWhenNamed) =>
        (disk.Size < rule.MinSize ? $"{disk.Size} is under --min-size" : null)
        ?? (disk.Size > rule.MaxSize ? $"{disk.Size} is over --max-size" : null)
        ?? (rule.Rotational is null || rule.Rotational == disk.Rotational ? null : disk.Rotational switch
        {
            true => "it is a spinning disk",
            false => "it is an SSD",
            null => "the inventory does not say whether it spins",
        })
        ?? Differs("transport", rule.Transport, disk.Transport)
        ?? Differs("model", rule.Model, disk.Model)
        ?? Differs("serial", rule.Serial, disk.Serial)
        ?? Differs("WWN", rule.Wwn, disk.Wwn)
        ?? Unnamed(rule, onlyWhenNamed);

    /// <summary>A rule about size must not pick up a USB stick that was left in, nor a rule about SAS a shared LUN.</summary>
    private static string? Unnamed(DiskRuleCommand rule, string? onlyWhenNamed) => onlyWhenNamed switch
    {
        _ when (rule.Model ?? rule.Serial ?? rule.Wwn) is not null => null,
        DiskSelection.MultipathDisk => $"it is {onlyWhenNamed}, and the rule gives no --model, --serial or --wwn",
        not null when rule.Transport is null => $"it is {onlyWhenNamed}, and the rule gives no --transport, --model, --serial or --wwn",
        _ => null,
    };

    private string? Differs(string what, string? pattern, string? value) =>
        pattern is null || (value is not null && limits.Matches(pattern.ToUpperInvariant(), value.Trim().ToUpperInvariant())) ? null
        : value is null ? $"its {what} is not known"
        : $"its {what} is '{value}'";
}
