using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Kickstart.Fleet.Operator;

/// <summary>A host, with what is known of its machine.</summary>
/// <param name="Stored">The inventory that the machine sent.</param>
internal sealed record ChosenHost(Host Host, HostMachines Machines, string? Stored);

/// <summary>Plans the hosts of one review, and each distinct layout among them once.</summary>
/// <param name="images">Null leaves the OS images to the hosts.</param>
internal sealed class LikeHostPlanner(FleetFolder folder, ImageReview? images)
{
    // Few enough that their parsed files are gone before the garbage collector would have to move them.
    private const int AtOnce = 128;

    private readonly Dictionary<string, Pattern> patterns = [];
    private readonly ConcurrentDictionary<string, string?> inventoryFiles = [];

    public async Task<ImmutableArray<HostPlan>> PlanAsync(IEnumerable<ChosenHost> hosts)
    {
        var all = ImmutableArray.CreateBuilder<HostPlan>();
        foreach (var some in hosts.Chunk(AtOnce))
        {
            var (readings, plans) = (new Reading?[some.Length], new HostPlan?[some.Length]);
            Parallel.For(0, some.Length, index => plans[index] = Follow(some[index], readings[index] = Read(some[index])));
            foreach (var (index, host) in some.Index())
            {
                all.Add(plans[index] ?? Follow(host, readings[index]) ?? await PlanAloneAsync(host, readings[index]));
            }
        }

        return all.ToImmutable();
    }

    private static UInt128 BasisOf(HostPlan plan, LayoutKey? key) => XxHash128.HashToUInt128(MemoryMarshal.AsBytes(string.Join(' ',
        [plan.Host.Name, plan.Digest, $"{plan.Machine?.Identity}", key?.Text ?? plan.RefusalText, .. key?.Identifiers ?? []]).AsSpan()));

    /// <summary>Whether one of the host's own words is where a like host's plan would keep it.</summary>
    private static bool IsPeculiar(Plan plan, LayoutKey key, int findingsOfFile)
    {
        var said = plan.Diagnostics.Skip(findingsOfFile).Concat(plan.ApplyBlockers).Concat(plan.Unknowns)
            .Select(finding => $"{finding.Message} {finding.Help}").Concat(plan.DiskChoices.Select(choice => choice.Reason)).ToList();
        return key.Identifiers.Exists(own => key.Text.Contains(own, StringComparison.OrdinalIgnoreCase))
            || key.Identifiers.Concat(key.Addresses)
                .Any(own => said.Exists(text => text.Contains(own, StringComparison.OrdinalIgnoreCase)));
    }

    /// <summary>Null when something is wrong, which planning the host alone will tell.</summary>
    private Reading? Read(ChosenHost chosen)
    {
        try
        {
            var inventory = chosen.Stored ?? (chosen.Host.InventoryFile is { } file ? inventoryFiles.GetOrAdd(file, Rewritten) : null);
            return inventory is not null && chosen.Machines.Conflict is null && HostSource.Read(folder, chosen.Host) is var source
                && !source.Diagnostics.Errors().Any()
                ? new Reading(source, new LayoutKey(chosen.Host.Profile, source.Document, inventory))
                : null;
        }
        catch (FleetException)
        {
            return null;
        }
    }

    private string? Rewritten(string file) => InventoryJson.Read(file, folder.Files.Read(file)) is ({ } inventory, var findings)
        ? InventoryJson.Write(inventory) + string.Concat(findings.Select(finding => finding.Render()))
        : null;

    /// <summary>Null when no like host has been planned.</summary>
    private HostPlan? Follow(ChosenHost chosen, Reading? reading)
    {
        if (reading is not var (source, key) || !patterns.TryGetValue(key.Text, out var pattern))
        {
            return null;
        }

        var own = pattern.Key.Identifiers.Zip(key.Identifiers).ToDictionary();
        var storage = pattern.Storage.Select(fact => fact.Replace(own));
        var plan = pattern.Planned.Plan with
        {
            Id = pattern.Planned.Plan.Id is "" ? "" : PlanId.Of(source.Document, pattern.Planned.Plan.Machine, storage),
            Diagnostics = [.. source.Diagnostics, .. pattern.Planned.Plan.Diagnostics.Skip(pattern.Planned.Source!.Diagnostics.Length)],
        };
        var follower = new HostPlan(chosen.Host, plan)
        {
            Digest = source.Digest,
            Machine = chosen.Machines.Machine,
            InventoryFile = HostPlan.InventoryFileOf(folder, chosen),
            Pattern = pattern.Planned,
            OwnDisks = InventoryLater(chosen),
        };
        return follower with { Basis = BasisOf(follower, key) };
    }

    private Func<Inventory> InventoryLater(ChosenHost chosen) => () => HostPlan.InventoryOf(folder, chosen.Host, chosen.Stored).Inventory!;

    private async Task<HostPlan> PlanAloneAsync(ChosenHost chosen, Reading? reading)
    {
        var planned = HostPlan.Of(folder, chosen);
        var plan = (images is null ? planned : await images.CheckAsync(planned)) with { Basis = BasisOf(planned, reading?.Key) };
        if (reading is var (source, key) && plan.Source is not null && !IsPeculiar(plan.Plan, key, source.Diagnostics.Length))
        {
            // From before the image was read, as its id is.
            patterns[key.Text] =
                new(key, plan, plan.Plan.Id is "" ? [] : [.. new StorageDescription(planned.Plan).Facts(identifyBlankDisks: true)]);
        }

        return plan;
    }

    private sealed record Reading(HostSource Source, LayoutKey Key);

    /// <param name="Storage">What its plan's id says of its disks.</param>
    private sealed record Pattern(LayoutKey Key, HostPlan Planned, Fact[] Storage);
}
