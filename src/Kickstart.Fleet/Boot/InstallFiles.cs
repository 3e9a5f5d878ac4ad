using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Boot;

/// <summary>Gives an install its kickstart file, includes and variables, while they are the ones that were reviewed.</summary>
internal sealed class InstallFiles(WatchedFolder fleet, Store store)
{
    private const string Changed =
        "its kickstart file, variables or profile changed after the review, so it was not given them; plan and arm it again";

    public async Task SendVariablesAsync(HttpContext context)
    {
        var variables = (await BeginAsync(context)).Host.Variables.ToDictionary();
        await context.SendAsync(JsonSerializer.Serialize(variables, ApiJson.Default.DictionaryStringString), "application/json");
    }

    public async Task SendFileAsync(HttpContext context)
    {
        var bytes = (await BeginAsync(context)).Source.Files.GetValueOrDefault(context.Route("path"))
            ?? throw Http.Refusal(StatusCodes.Status404NotFound, "that file is no part of this host's kickstart");
        await context.SendAsync(bytes, "text/plain");
    }

    /// <summary>The image that was built from the host's packages. An install may read it again once it has begun to write.</summary>
    public async Task SendOsAsync(HttpContext context, PublicFiles sender)
    {
        var install = await store.Installs.FindAsync(context.Token());
        if (install is null || !install.State.IsOpen())
        {
            throw RefusalOf(install);
        }

        var path = install.Image is { } image ? new BuiltImages(fleet.Recent.Folder.Root).PathOf(image) : null;
        await sender.SendAsync(context, path, caching: null);
    }

    private static BadHttpRequestException RefusalOf(Install? install) => install switch
    {
        { State: InstallState.Cancelled or InstallState.Failed } => Http.Refusal(StatusCodes.Status410Gone, install.Detail),
        { State: InstallState.Installing } => Http.Refusal(StatusCodes.Status403Forbidden, "this install is past reading its file"),
        _ => Http.Refusal(StatusCodes.Status401Unauthorized, "this token belongs to no running install"),
    };

    /// <summary>Notes that the install has its files from now on, or throws why it may not have them.</summary>
    private async Task<ArmedSource.Unchanged> BeginAsync(HttpContext context)
    {
        var install = await store.Installs.FindAsync(context.Token());
        if (install is not { Step: 0 } || !install.State.IsOpen())
        {
            throw RefusalOf(install);
        }

        if (install.Digest == "")
        {
            // It got its first file from the earlier release, and nothing can tell whether the rest are those that were reviewed.
            await store.Rollouts.EndAsync(install, Outcome.Cancelled(Schema.OldPlanId));
            throw Http.Refusal(StatusCodes.Status410Gone, Schema.OldPlanId);
        }

        switch (ArmedSource.Of(fleet.Recent, install))
        {
            case ArmedSource.Unchanged reviewed:
                var begun = await store.Rollouts.BeginAsync(install);
                return begun ? reviewed : throw RefusalOf(await store.Installs.FindAsync(context.Token()));
            case ArmedSource.OnHold:
                throw Http.Refusal(StatusCodes.Status503ServiceUnavailable, "the fleet folder has mistakes; try again");
            default:
                await store.Rollouts.EndAsync(install, new(InstallState.Failed, Changed) { KeepsToken = true });
                throw new FleetException(Changed);
        }
    }
}
