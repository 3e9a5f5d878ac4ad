using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Operator;

/// <summary>The picture of a host's disks: the plan that it is carrying out, or else what a reprovision would do now.</summary>
/// <param name="Kind">"armed" if the host is armed for this plan, "changed" if it is armed for another, else "current".</param>
internal sealed record HostPicture(string Svg, string Kind)
{
    public static async Task<HostPicture> OfAsync(FolderState fleet, Host host, Store store)
    {
        var open = await store.Installs.OpenAsync(host.Name);
        if (open is { State: InstallState.Installing } && await store.Installs.PictureAsync(open) is { } running)
        {
            return new(running, "armed");
        }

        var now = await HostPlan.OfAsync(fleet.Folder, host, store.Machines);
        if (now.Refusals.Any())
        {
            throw None(now.RefusalText);
        }

        var armed = open is not null && now.IsArmedAs(open);
        return fleet.IsBehind && !armed
            ? throw None("No plan is shown while the latest edit of the fleet folder is not in effect, because it might be out of date.")
            : new(SvgPreview.Render(now.Plan), armed ? "armed" : open is null ? "current" : "changed");
    }

    /// <summary>The picture that was stored when the host was last armed, however that ended.</summary>
    public static async Task<HostPicture> LastArmedAsync(FleetFolder folder, Host host, Store store) =>
        (await store.HistoryAsync(folder, host)).Latest is { } install && await store.Installs.PictureAsync(install) is { } svg
            ? new(svg, "armed")
            : throw None("this host was never armed");

    private static BadHttpRequestException None(string why) => Http.Refusal(StatusCodes.Status404NotFound, why);
}
