using System.IO.Hashing;
using System.Text;

namespace Kickstart.Fleet.Operator;

/// <summary>What a reprovision of some hosts would do.</summary>
internal sealed record Review(FleetFolder Folder, ImmutableArray<HostPlan> Plans)
{
    private readonly Dictionary<string, int> places = Plans.Index().ToDictionary(plan => plan.Item.Host.Name, plan => plan.Index);

    /// <summary>Names these hosts with these machines, plans, files and images, so that what is armed is what was read.</summary>
    public string Id => Convert.ToHexStringLower(XxHash128.Hash(
        Encoding.UTF8.GetBytes(string.Join('\n', Plans
            .Select(plan => $"{plan.Host.Name} {plan.Plan.Id} {plan.Digest} {plan.Machine?.Identity} {plan.Plan.Os?.Sha256}")
            .Order(StringComparer.Ordinal)))));

    /// <summary>Names these hosts with these machines, inventories and files.</summary>
    public string Basis => $"{Plans.Aggregate(UInt128.Zero, (sum, plan) => sum ^ plan.Basis):x32}";

    public IEnumerable<HostPlan> Failing => Plans.Where(plan => plan.Refusals.Any());

    /// <summary>The hosts that would install, by layout, the commonest first.</summary>
    public IEnumerable<HostPlan[]> Groups => Plans.Where(plan => !plan.Refusals.Any())
        .GroupBy(plan => (plan.Pattern ?? plan).Host.Name).GroupBy(alike => alike.First().Layout)
        .Select(group => group.SelectMany(alike => alike).OrderBy(plan => places[plan.Host.Name]).ToArray())
        .OrderByDescending(group => group.Length);

    /// <summary>What like hosts share is listed once.</summary>
    public static IEnumerable<Diagnostic> FindingsOf(HostPlan[] group) =>
        group.SelectMany(plan => plan.Plan.Diagnostics).DistinctBy(finding => (finding.Span, finding.Message));

    /// <summary>As with a plan's id, case and the space around it do not count.</summary>
    public bool HasId(string expected) => Id.Equals(expected.Trim(), StringComparison.OrdinalIgnoreCase);

    /// <param name="images">Null leaves the OS images to the hosts.</param>
    public static async Task<Review> OfAsync(FleetFolder folder, IEnumerable<Host> hosts, Machines machines, ImageReview? images = null)
    {
        var machinesOf = HostMachines.Index(folder, await machines.ListAsync());
        var matching = hosts.Select(host => (Host: host, Machines: machinesOf(host))).ToArray();
        var stored = await machines.InventoriesAsync(matching.Select(each => each.Machines.Machine?.Identity.Mac).OfType<string>());
        return new Review(folder, await new LikeHostPlanner(folder, images).PlanAsync(matching.Select(each =>
            new ChosenHost(each.Host, each.Machines, stored.GetValueOrDefault(each.Machines.Machine?.Identity.Mac ?? "")))));
    }

    /// <summary>Arms every host, or none. Returns the rollout's number.</summary>
    public Task<long> ArmAsync(Rollouts rollouts, RolloutLimits limits, string? expected, string by = "")
    {
        if (Obstacle(limits, expected) is { } obstacle)
        {
            throw new FleetException($"no host was armed: {obstacle}");
        }

        var armings = Plans.AsParallel().AsOrdered().Select(plan =>
            new Arming(plan.Host.Name, plan.Plan.Id, plan.Digest, plan.Picture, plan.Host.Controller is not null)
            {
                Tags = plan.Host.Tags,
                Machine = plan.Machine?.Identity,
                Image = plan.Plan.Os?.Sha256,
            });
        return rollouts.ArmAsync([.. armings], limits, by);
    }

    public string Render()
    {
        var text = new StringBuilder();
        foreach (var group in Groups)
        {
            var hosts = group.Length == 1 ? "1 host" : $"{group.Length} hosts with the same layout, shown for the first";
            text.Append($"=== {hosts}: {string.Join(' ', group.Select(plan => plan.Host.Name))}\n\n");
            text.AppendJoin("", group.Select(plan => $"{plan.Host.Name} is {plan.Origin}\n"));
            text.Append($"\n{TextPreview.Render(group[0].Plan)}\n");
            text.AppendJoin("", FindingsOf(group).Select(finding => finding.Render() + "\n").Distinct());
        }

        foreach (var alike in Failing.GroupBy(plan => plan.RefusalText))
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

        if (expected is not null && !HasId(expected))
        {
            return $"the review is now {Id}, not {expected}; a file or an inventory has changed, so plan again";
        }

        if (limits.Mistake is { } mistake)
        {
            return mistake;
        }

        var missing = Plans.SelectMany(plan =>
            FleetCheck.BootFiles(Folder, plan.Host.Profile).Concat(FleetCheck.ControllerFiles(Folder, plan.Host)));
        return missing.Select(file => $"{file.Message}; {file.Help}").FirstOrDefault();
    }
}
