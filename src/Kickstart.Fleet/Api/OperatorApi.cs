namespace Kickstart.Fleet.Api;

/// <summary>Every request that takes a token.</summary>
internal sealed class OperatorApi(WatchedFolder fleet, Store store, Metrics metrics, Func<Uri> bootUrl, Action<string> log)
{
    private static readonly QueryParameter[] Paging =
    [
        new("phase", "string", "Only the hosts in this phase."),
        new("offset", "integer", "How many to skip."),
        new("limit", "integer", "The most to list."),
    ];

    private readonly HostRequests hosts = new(fleet, store, bootUrl, log);
    private readonly MachineRequests machines = new(fleet, store, log);
    private readonly RolloutRequests rollouts = new(fleet, store, log);

    public ImmutableArray<Endpoint> Endpoints =>
    [
        Endpoint.Get("/api/fleet", "The token's holder, the boot URL, the profiles, and the mistakes in the fleet folder.",
            Json.FleetSummary, hosts.SummaryAsync),
        Endpoint.Get("/api/hosts", "Where each host stands, and the machines that no host names.", Json.FleetStatus, hosts.ListAsync) with
        {
            Query =
            [
                new("search", "string", "Words that must each be in the name, a MAC address, the serial, the vendor or the model."),
                new("tag", "array", "Only the hosts with one of these tags."),
                .. Paging,
            ],
        },
        Endpoint.Get("/api/hosts/{name}", "A host with its hardware and its installs.", Json.HostDetail, hosts.DetailAsync),
        Endpoint.Get("/api/hosts/{name}/log", "The log of its running install, or else of its last result.",
            "text/plain", hosts.LogAsync) with
        {
            Query = [new("after", "string", "The Kickstart-Log header of an earlier answer, to get only what has come since.")],
            Headers = [("Kickstart-Log", "The install's number, a dash, and where this answer ends. Another number means a new log.")],
        },
        Endpoint.Get("/api/hosts/{name}/picture", "The plan that it is carrying out, or else what a reprovision would do now.",
            "image/svg+xml", hosts.PictureAsync) with
        {
            Query = [new("of", "string", "With 'armed', the plan that it was last armed for.")],
            Headers = [("Kickstart-Picture", "'armed', 'changed' if it is armed for another plan, or 'current'.")],
        },
        Endpoint.Get("/api/machines/{mac}", "A machine that has booted, with its hardware.", Json.MachineDetail, machines.DetailAsync),
        new("DELETE", "/api/machines/{mac}", Role.Operator, "Forgets a machine, so that its next boot discovers it.", machines.ForgetAsync),

        // Not for viewers: a variable may choose an include, and so have an error quote any file of the folder.
        Endpoint.Post("/api/machines/{mac}/preview", Role.Operator, "Reviews a machine as if it had that row, without its OS image.",
            Json.NamingRequest, Json.MachinePreview, machines.PreviewAsync),
        Endpoint.Post("/api/machines/{mac}/host", Role.Operator, "Names a machine, by adding its row to hosts.csv.",
            Json.NamingRequest, Json.MachineDetail, machines.NameAsync),
        Endpoint.Post("/api/plan", Role.Viewer, "Reviews hosts.", Json.Selection, Json.ReviewAnswer, rollouts.PlanAsync),
        Endpoint.Post("/api/reprovision", Role.Operator, "Arms hosts, if their review still has the id in 'expect'.",
            Json.Selection, Json.ArmedAnswer, rollouts.ReprovisionAsync),
        Endpoint.Post("/api/cancel", Role.Operator, "Disarms hosts. With 'force', it gives up on those that are installing.",
            Json.CancelRequest, Json.CancelledAnswer, rollouts.CancelAsync),
        Endpoint.Post("/api/power", Role.Operator, "Has hosts' controllers tell or switch their power: status, on, off or cycle.",
            Json.PowerRequest, Json.PowerAnswer, hosts.PowerAsync),
        Endpoint.Get("/api/rollouts", "Ten rollouts, the latest first.", Json.RolloutList, rollouts.ListAsync) with
        {
            Query = [new("before", "integer", "Only those with a lower number.")],
        },
        Endpoint.Get("/api/rollouts/{id}", "A rollout with its installs, those that need a look first.",
            Json.RolloutDetail, rollouts.DetailAsync) with { Query = [.. Paging] },
        Endpoint.Get("/metrics", "For Prometheus.", "text/plain; version=0.0.4", async _ => metrics.Render(await hosts.StatusAsync())),
    ];

    private static ApiJson Json => ApiJson.Default;
}
