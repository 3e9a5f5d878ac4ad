namespace Kickstart.Fleet.State;

/// <summary>The machines that match a host. One machine has several records when it has booted from several cards.</summary>
internal sealed class HostMachines(FleetFolder folder, Host host, IEnumerable<SeenMachine> matching)
{
    private const int MostShown = 5;

    private readonly SeenMachine[] records =
        [.. matching.OrderByDescending(record => record.Inventoried).ThenBy(record => record.Identity.Mac, StringComparer.Ordinal)];

    /// <summary>The record with the latest inventory. It stands for the host unless there is a <see cref="Conflict"/>.</summary>
    public SeenMachine? Machine => records.FirstOrDefault();

    public IReadOnlyList<SeenMachine> Records => records;

    /// <summary>Why it is not known which machine the host is, with the fix.</summary>
    public string? Conflict
    {
        get
        {
            if (records.Skip(1).Any(record => !AreOne(records[0], record)))
            {
                return $"more than one machine matches it: {string.Join(" and ", records.Take(MostShown).Select(each => each.Identity))}; "
                    + "give it the 'mac' of the right one only, or run 'kickstart-fleet forget MAC' for a machine that is gone";
            }

            var rival = records.SelectMany(record => folder.Matching(record.Identity)).FirstOrDefault(other => other.Name != host.Name);
            return rival is not null
                ? $"its machine, {records[0].Identity}, matches the host '{rival.Name}' too; correct or remove one of the two hosts"
                : null;
        }
    }

    /// <summary>Sorts all the machines that were seen by their hosts, for work on many hosts.</summary>
    public static Func<Host, HostMachines> Index(FleetFolder folder, IEnumerable<SeenMachine> seen)
    {
        var byHost = seen.SelectMany(machine => folder.Matching(machine.Identity), (machine, host) => (machine, host.Name))
            .ToLookup(pair => pair.Name, pair => pair.machine);
        return host => new HostMachines(folder, host, byHost[host.Name]);
    }

    /// <summary>A host's history without the ended installs of a machine that it has replaced.</summary>
    public InstallHistory OwnPartOf(InstallHistory history) => new(Own(history.Latest), Own(history.Result));

    public bool AreOne(MachineIdentity first, MachineIdentity second) => AreOne(RecordOf(first), RecordOf(second));

    private Install? Own(Install? install)
    {
        if (install is not { Machine: { } earlier } || install.State.IsOpen())
        {
            return install;
        }

        return (records.Length == 0 ? host.Is(earlier) : records.Any(record => AreOne(record, RecordOf(earlier)))) ? install : null;
    }

    private SeenMachine RecordOf(MachineIdentity machine) =>
        Array.Find(records, record => record.Identity == machine) ?? new SeenMachine(machine, default, null, []);

    // A shared serial or UUID alone proves nothing: makers repeat them, and so do cloned guests.
    private bool AreOne(SeenMachine first, SeenMachine second)
    {
        var (one, other) = (first.Identity, second.Identity);
        if (one.Mac == other.Mac || one.Contradicts(other))
        {
            // A card that has moved shows in any change, also from a real serial to a placeholder.
            return one == other;
        }

        if (first.Cards.Contains(other.Mac) || second.Cards.Contains(one.Mac))
        {
            return true;
        }

        var sameFirmware = one is { Serial: not null, Uuid: not null } && other is { Serial: not null, Uuid: not null };
        return host.Macs.Contains(one.Mac) && host.Macs.Contains(other.Mac)
            ? sameFirmware || first.Cards.IsEmpty || second.Cards.IsEmpty
            : sameFirmware && first.Cards.IsEmpty && second.Cards.IsEmpty;
    }
}
