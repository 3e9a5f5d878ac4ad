namespace Kickstart.Executor.Probing.Verification;

/// <summary>A way in which a machine is not what a plan says of a device.</summary>
internal sealed record Difference(Device Device, string Text);

/// <summary>Pairs each device of a plan with one that was found, by what it lies on, and lists where they differ.</summary>
internal sealed class PlanComparison(Plan plan, Inventory machine)
{
    private readonly List<Device> found = [.. machine.AllDevices()];
    private readonly Dictionary<string, Device> pairs = [];
    private readonly List<Difference> differences = [];

    public List<Difference> Differences()
    {
        var children = found.SelectMany(device => device.Parents.DefaultIfEmpty("").Select(parent => (parent, device)))
            .ToLookup(edge => edge.parent, edge => edge.device);
        var used = UsedIds();
        var planned = plan.Devices.Where(device => device.State != DeviceState.Destroy).ToList();
        foreach (var device in planned.Where(device => device.Parents.All(pairs.ContainsKey)))
        {
            var parents = device.Parents.Select(parent => Holder(device, pairs[parent]).Id).ToList();
            if (parents.DefaultIfEmpty("").SelectMany(parent => children[parent])
                .FirstOrDefault(other => Matches(device, other)) is { } pair)
            {
                pairs[device.Id] = pair;
                if (used.Contains(device.Id))
                {
                    Compare(device, pair, parents);
                }
            }
            else if (used.Contains(device.Id) && !(device.State == DeviceState.Keep && device.ShowsOnlyMounted()))
            {
                Report(device, "is not there");
            }
        }

        // What should be gone, or was never asked for, shows as a child that no planned device pairs with.
        var paired = pairs.Values.Select(pair => pair.Id).ToHashSet();
        foreach (var device in planned.Where(device => used.Contains(device.Id) && pairs.ContainsKey(device.Id)))
        {
            foreach (var extra in children[pairs[device.Id].Id].Where(child => !paired.Contains(child.Id) && IsUnwanted(device, child)))
            {
                Report(device, $"has the {Word(extra.Kind)} {extra.Name}, which is not in the plan");
            }
        }

        return differences;
    }

    /// <summary>What the plan makes, changes, names or writes to, with all beneath it. The rest may stay locked, or go away.</summary>
    private HashSet<string> UsedIds()
    {
        var used = plan.Actions.SelectMany(action => action.Writes).ToHashSet();
        foreach (var device in plan.Devices.Reverse())
        {
            if (used.Contains(device.Id) || device.State != DeviceState.Keep || device.Formatted || device.MountPoint is not null)
            {
                used.UnionWith(device.Parents.Append(device.Id));
            }
        }

        // A partition that stays beside new ones must not have moved.
        used.UnionWith([.. plan.Devices.Where(device => device.Kind == DeviceKind.Partition && used.Contains(device.Parents[0]))
            .Select(device => device.Id)]);
        return used;
    }

    private bool IsUnwanted(Device parent, Device child) => child.Kind switch
    {
        DeviceKind.Partition => true,

        // Every btrfs is a device in an inventory, and datasets and subvolumes get the parents that their names imply.
        _ when child.Kind.Traits().IsFileSystem => false,
        _ => child.Kind.Technology()?.IsUnwanted(plan, parent, child)
            ?? ((parent.Formatted || parent.State == DeviceState.Create) && differences.Count == 0),
    };

    /// <summary>An inventory hangs every part on the whole file system or pool; a plan may name another part, or a member.</summary>
    private Device Holder(Device device, Device parent) => device switch
    {
        _ when device.Kind.Traits().PartOf.IsEmpty => parent,
        _ when parent.Kind.Traits() is { IsFileSystem: true, PartOf.IsEmpty: false } => found.First(other => other.Id == parent.Parents[0]),
        _ when device.ShowsOnlyMounted() => machine.SpanningFileSystem(parent.Id) ?? parent,
        _ => parent,
    };

    private static bool Matches(Device planned, Device other) => planned.Kind == other.Kind && planned switch
    {
        { Kind: DeviceKind.Partition } => planned.Number == other.Number,
        _ when !planned.Kind.Traits().MatchesByName => true,
        _ => planned.Name == other.Name,
    };

    private void Compare(Device planned, Device actual, List<string> parents)
    {
        Same("starts at byte", planned.Start?.Bytes, actual.Start?.Bytes);
        Same("has the size", planned.Estimated || actual.Estimated ? null : planned.Size.Bytes, actual.Size.Bytes);
        Same("has the table", planned.Table, actual.Table);
        Same("has the type", planned.PartitionType, actual.PartitionType);
        Same("has the UUID", planned.Kind.Traits().SpansMembers ? null : planned.OwnUuid, actual.OwnUuid);
        foreach (var (phrase, wanted, got) in planned.Kind.Technology()?.Verify(planned, actual) ?? [])
        {
            Same(phrase, wanted, got);
        }

        if (!(actual.Unseen && planned.State == DeviceState.Keep && !planned.Formatted)
            && StorageTechnologies.All.All(technology => technology.ComparesContent(planned, actual)))
        {
            Same("holds", planned.FsType ?? planned.MemberType, actual.FsType ?? actual.MemberType);
            Same("has the label", planned.FsType is null ? null : planned.Label, actual.Label);
            Same("holds a file system with the UUID", planned.FsType is null ? null : planned.Uuid, actual.Uuid);
        }

        Same("lies on", string.Join(", ", parents.Order(StringComparer.Ordinal)),
            string.Join(", ", actual.Parents.Order(StringComparer.Ordinal)));
        var mustBeWhole = planned.State == DeviceState.Create && !planned.Kind.Traits().MayLackMembersWhenNew;
        Same("lacks members:", mustBeWhole ? 0 : null, actual.Missing);

        void Same(string what, object? wanted, object? got)
        {
            if (wanted is not null && !string.Equals($"{wanted}", $"{got}", StringComparison.OrdinalIgnoreCase))
            {
                Report(planned, $"{what} {got ?? "(none)"}, not {wanted}");
            }
        }
    }

    private void Report(Device device, string text) => differences.Add(new Difference(device, $"{Word(device.Kind)} {device.Name} {text}"));

    private static string Word(DeviceKind kind) => kind.Traits().Word;
}
