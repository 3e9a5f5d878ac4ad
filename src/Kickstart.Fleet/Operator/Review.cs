using System.IO.Hashing;
using System.Text;

namespace Kickstart.Fleet;

/// <summary>A host's plan, made from its stored inventory.</summary>
internal sealed record HostPlan(Host Host, Plan Plan, string Digest)
{
    /// <summary>Why it would not install; empty when it would.</summary>
    public IEnumerable<Diagnostic> Refusals =>
        Plan.Diagnostics.Where(finding => finding.Severity == Severity.Error).Concat(Plan.ApplyBlockers).Concat(Plan.Unknowns);

    /// <summary>Equal for hosts whose previews differ only in serials and UUIDs.</summary>
    public string Layout => string.Join('\n', Plan.Devices.Select(Shape).Prepend(Host.Profile.Name));

    private static string Shape(Device device) =>
        (device.Id, device.Kind, device.State, device.Start?.Bytes, device.Size.Bytes, string.Join(' ', device.Parents), device.Level,
            device.FsType, device.Label, device.MountPoint, device.Formatted, device.Replaces?.Type, device.Replaces?.Label).ToString();
}

/// <summary>What a reprovision of some hosts would do.</summary>
internal sealed record Review(ImmutableArray<HostPlan> Plans)
{
    /// <summary>Names these hosts with these plans and files, so that what is armed is what was read.</summary>
    public string Id => Convert.ToHexStringLower(XxHash128.Hash(
        Encoding.UTF8.GetBytes(
            string.Join('\n', Plans.Select(plan => $"{plan.Host.Name} {plan.Plan.Id} {plan.Digest}").Order(StringComparer.Ordinal)))));

    public IEnumerable<HostPlan> Failing => Plans.Where(plan => plan.Refusals.Any());

    /// <summary>The hosts that would install, by layout, the commonest first.</summary>
    public IEnumerable<HostPlan[]> Groups =>
        Plans.Where(plan => !plan.Refusals.Any()).GroupBy(plan => plan.Layout).Select(group => group.ToArray())
            .OrderByDescending(group => group.Length);

    public static async Task<Review> OfAsync(FleetFolder folder, IEnumerable<Host> hosts, Machines machines)
    {
        var known = (await machines.ListAsync()).Where(machine => machine.Inventoried is not null)
            .ToLookup(machine => folder.Find(machine.Identity)?.Name);
        var plans = ImmutableArray.CreateBuilder<HostPlan>();
        foreach (var host in hosts)
        {
            plans.Add(PlanHost(folder, host, known[host.Name].FirstOrDefault() is { } machine
                ? await machines.InventoryAsync(machine.Identity.Mac)
                : null));
        }

        return new Review(plans.ToImmutable());
    }

    /// <summary>Arms every host, or none. Returns the rollout's number.</summary>
    public Task<long> ArmAsync(Rollouts rollouts, RolloutLimits limits, string? expected)
    {
        if (Obstacle(limits, expected) is { } obstacle)
        {
            throw new FleetException($"no host was armed: {obstacle}");
        }

        var armings = Plans.Select(plan =>
            new Arming(plan.Host.Name, plan.Plan.Id, plan.Digest, SvgPreview.Render(plan.Plan), plan.Host.Redfish is not null));
        return rollouts.ArmAsync([.. armings], limits);
    }

    public string Render()
    {
        var text = new StringBuilder();
        foreach (var group in Groups)
        {
            var hosts = group.Length == 1 ? "1 host" : $"{group.Length} hosts with the same layout, shown for the first";
            text.Append($"=== {hosts}: {string.Join(' ', group.Select(plan => plan.Host.Name))}\n\n{TextPreview.Render(group[0].Plan)}\n");
            text.AppendJoin("", group.SelectMany(plan => plan.Plan.Diagnostics).Select(finding => finding.Render() + "\n").Distinct());
        }

        foreach (var alike in Failing.GroupBy(plan => string.Join('\n', plan.Refusals.Select(refusal => refusal.Render()))))
        {
            text.Append($"=== WOULD FAIL: {string.Join(' ', alike.Select(plan => plan.Host.Name))}\n\n{alike.Key}\n\n");
        }

        var failing = Failing.Count();
        return text.Append($"Review {Id}: {Plans.Length - failing} would install, {failing} would fail.\n").ToString();
    }

    private string? Obstacle(RolloutLimits limits, string? expected)
    {
        if (Plans.IsEmpty)
        {
            return "none is selected";
        }

        if (Failing.Any())
        {
            return $"{string.Join(", ", Failing.Select(plan => plan.Host.Name))} would fail; mend or leave out each";
        }

        if (expected is not null && expected != Id)
        {
            return $"the review is now {Id}, not {expected}; a file or an inventory has changed, so plan again";
        }

        if (limits is not { Parallel: > 0, MaxFailures: > 0, Hours: > 0 and <= 24 * 365 })
        {
            return "each limit must be at least 1, and the hours at most a year";
        }

        var missing = Plans.Select(plan => plan.Host.Profile).Distinct().SelectMany(FleetCheck.BootFiles);
        return missing.Select(file => $"{file.Message}; {file.Help}").FirstOrDefault();
    }

    private static InventoryReading InventoryOf(Host host, string? stored)
    {
        if (stored is not null)
        {
            return InventoryJson.Read("the stored inventory", Encoding.UTF8.GetBytes(stored));
        }

        if (host.InventoryFile is { } file)
        {
            return InventoryJson.Read(file, TextFile.ReadBytes(file));
        }

        const string Help = "turn discovery on and boot it from the network, or give it an 'inventory' file";
        return new(null, [FleetCodes.NoInventory.At(null, "its disks are not known", Help)]);
    }

    private static HostPlan PlanHost(FleetFolder folder, Host host, string? stored)
    {
        HostPlan Refused(IEnumerable<Diagnostic> why) => new(host, new Plan(new Inventory([])) { Diagnostics = [.. why] }, "");
        try
        {
            var source = HostSource.Read(folder, host);
            var reading = InventoryOf(host, stored);
            var findings = source.Diagnostics.AddRange(reading.Diagnostics);
            if (reading.Inventory is null || findings.Any(finding => finding.Severity == Severity.Error))
            {
                return Refused(findings);
            }

            var plan = Planning.Plan(source.Parsed.Document, reading.Inventory, seed: 0);
            return new HostPlan(host, plan with { Diagnostics = [.. findings, .. plan.Diagnostics] }, source.Digest);
        }
        catch (FleetException failure)
        {
            return Refused(
                [FleetCodes.Unreadable.At(host.Profile.Source, failure.Message, "'kickstart-fleet check' lists what is missing")]);
        }
    }
}
