using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Api;

/// <summary>The requests about the fleet and its hosts.</summary>
internal sealed class HostRequests(WatchedFolder fleet, Store store, Func<Uri> bootUrl, Action<string> log)
{
    private const int MistakesShown = 20;

    public async Task<FleetSummary> SummaryAsync(Call call)
    {
        var state = fleet.Refresh();
        var folder = state.Folder;
        var mistakes = state.Mistakes.Take(MistakesShown).Select(mistake => new Mistake(
            mistake.Span is { } place ? $"{place.File.Replace($"{folder.Root}/", "")}:{place.Line}" : null, mistake.Message, mistake.Help));
        return new(call.Caller.Name, call.Caller.RoleName, $"{bootUrl()}boot.ipxe", folder.Discovery?.Name,
            [.. folder.Profiles.Where(profile => profile.Kickstart is not null).Select(profile => profile.Name)],
            [.. mistakes], state.Mistakes.Length, state.IsBehind, $"{state.Revision}-{await store.Machines.RevisionAsync()}");
    }

    public async Task<FleetStatus> StatusAsync()
    {
        var state = fleet.Refresh();
        return await FleetStatus.OfAsync(state.Folder, state.Folder.Hosts, store) with { Problem = state.Problem };
    }

    public async Task<FleetStatus> ListAsync(Call call) => new StatusFilter(call.Query("search") ?? "",
        [.. call.Context.Request.Query["tag"].OfType<string>()], call.Query("phase"), call.Number("offset", 0),
        call.Number("limit", int.MaxValue)).Apply(await StatusAsync());

    public async Task<HostDetail> DetailAsync(Call call)
    {
        var (state, host) = HostOf(call);
        var machines = await store.Machines.OfAsync(state.Folder, host);
        var installs = await store.Installs.OfHostAsync(host.Name);
        var rollouts = (await store.Installs.RolloutsOfAsync(host.Name)).ToDictionary(rollout => rollout.Id);
        var controller = host.Controller is { } bmc
            ? $"{bmc.Protocol} at {bmc.Address.Authority}{(bmc.Media is null ? "" : ", with virtual media")}"
            : null;
        return new(FleetStatus.Of(host, machines, InstallHistory.Of(installs), store.Now), machines.Machine?.Identity.Uuid ?? host.Uuid,
            controller, machines.Conflict is null ? await Hardware.OfAsync(state.Folder, host, machines.Machine, store.Machines) : null,
            [.. installs.Select(install => InstallStatus.Of(install, rollouts[install.Rollout], store.Now))]);
    }

    public async Task<string> LogAsync(Call call)
    {
        var (state, host) = HostOf(call);
        var install = (await store.HistoryAsync(state.Folder, host)).Logged;
        var after = call.Query("after")?.Split('-');
        var from = after is [var id, var end] && id == $"{install?.Id}" && long.TryParse(end, out var at) ? at : 0;
        var (text, next) = install is null ? ("", 0) : await store.Logs.ReadAsync(install, from);
        call.Context.Response.Headers["Kickstart-Log"] = $"{install?.Id ?? 0}-{next}";
        return text;
    }

    public async Task<string> PictureAsync(Call call)
    {
        var (state, host) = HostOf(call);
        var picture = call.Query("of") == "armed"
            ? await HostPicture.LastArmedAsync(state.Folder, host, store)
            : await HostPicture.OfAsync(state, host, store);
        call.Context.Response.Headers["Kickstart-Picture"] = picture.Kind;
        return picture.Svg;
    }

    public async Task<PowerAnswer> PowerAsync(Call call, PowerRequest request)
    {
        var action = HostPower.Parse(request.Action)
            ?? throw Http.Refusal(StatusCodes.Status400BadRequest, "\"action\" is one of status, on, off and cycle");

        // The mended edit may give a host another controller.
        var folder = action == PowerAction.Status ? fleet.Refresh().Folder : fleet.Refresh().Current("no host was switched");
        var hosts = folder.Select([.. request.Hosts?.OfType<string>() ?? []], request.Tags ?? [], request.All);
        if (action != PowerAction.Status)
        {
            log($"{call.Caller.Name} asks for power {request.Action}: {Words.List(hosts.Select(host => host.Name))}");
        }

        // A closed tab must not stop a cycle halfway.
        return new([.. await new HostPower(folder, store, CancellationToken.None).SwitchAsync(hosts, action, request.Discover)]);
    }

    private (FolderState, Host) HostOf(Call call) =>
        fleet.Refresh() is var state && state.Folder.Named(call.Context.Route("name")) is { } host
            ? (state, host)
            : throw Http.Refusal(StatusCodes.Status404NotFound, "no host has that name");
}
