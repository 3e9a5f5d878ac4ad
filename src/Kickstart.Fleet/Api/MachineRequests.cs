using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Api;

/// <summary>The requests about machines that have booted.</summary>
internal sealed class MachineRequests(WatchedFolder fleet, Store store, Action<string> log)
{
    public async Task<MachineDetail> DetailAsync(Call call)
    {
        var (folder, seen) = (fleet.Refresh().Folder, await MachineOfAsync(call));
        return new(DiscoveredMachine.From(seen, store.Now), folder.Matching(seen.Identity).FirstOrDefault()?.Name,
            await Hardware.OfAsync(folder, null, seen, store.Machines));
    }

    public async Task ForgetAsync(Call call)
    {
        var mac = (await MachineOfAsync(call)).Identity.Mac;
        await store.Machines.ForgetAsync(mac);
        log($"{call.Caller.Name} forgot {mac}");
        call.Context.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    public async Task<MachinePreview> PreviewAsync(Call call, NamingRequest request)
    {
        var draft = await DraftAsync(call, request, "there is no preview");
        var review = await Review.OfAsync(draft.Folder, [draft.Host], store.Machines);
        return new(await ReviewAnswer.FromAsync(review, store), review.Failing.Any() ? null : review.Plans[0].Picture);
    }

    public async Task<MachineDetail> NameAsync(Call call, NamingRequest request)
    {
        var draft = await DraftAsync(call, request, "the host was not added");
        await draft.SaveAsync();
        log($"{call.Caller.Name} named {draft.Host.Macs[0]} {draft.Host.Name}");
        return await DetailAsync(call);
    }

    private async Task<NewHost> DraftAsync(Call call, NamingRequest request, string otherwise)
    {
        var (folder, seen) = (fleet.Refresh().Current(otherwise), await MachineOfAsync(call));
        if (folder.Matching(seen.Identity) is [var named, ..])
        {
            throw new FleetException($"this machine is the host '{named.Name}' already");
        }

        // A key such as 'redfish' would send the controllers' password wherever a token's holder likes.
        var variables = request.Variables ?? [];
        if (variables.Keys.FirstOrDefault(name => !CsvColumns.IsOnlyVariable(name)) is { } unfit)
        {
            throw new FleetException($"'{Wording.Printable(unfit)}' cannot be a variable in {FleetReader.HostsFile}; use small letters, "
                + "digits and single underscores, and none of a host's own keys");
        }

        return NewHost.Draft(folder.Root, request.Name?.Trim() ?? "",
        [
            ("mac", seen.Identity.Mac), ("profile", request.Profile ?? ""), ("tags", string.Join(' ', request.Tags ?? [])),
            .. variables.Select(variable => (variable.Key, variable.Value ?? "")),
        ]);
    }

    private async Task<SeenMachine> MachineOfAsync(Call call) =>
        (MachineIdentity.ParseMac(call.Context.Route("mac")) is { } mac ? await store.Machines.BehindAsync(mac) : null)
        ?? throw Http.Refusal(StatusCodes.Status404NotFound, "no machine has booted with that MAC address");
}
