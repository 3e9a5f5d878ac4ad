using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Boot;

/// <summary>Gives an install its kickstart file, includes and variables, while they are the ones that were reviewed.</summary>
internal sealed class InstallFiles(WatchedFolder fleet, Store store)
{
    private const string Changed =
        "its kickstart file, variables or profile changed after the review, so it was not given them; plan and arm it again";

    public Task SendVariablesAsync(HttpContext context) => AnswerAsync(context, reviewed => context.SendAsync(
        JsonSerializer.Serialize(reviewed.Host.Variables.ToDictionary(), ApiJson.Default.DictionaryStringString), "application/json"));

    public Task SendFileAsync(HttpContext context) => AnswerAsync(context, reviewed =>
        reviewed.Source.Files.TryGetValue(context.Route("path"), out var bytes)
            ? context.SendAsync(bytes, "text/plain")
            : context.RefuseAsync(StatusCodes.Status404NotFound, "that file is no part of this host's kickstart"));

    private static Task RefuseAsync(HttpContext context, Install? install) => install switch
    {
        { State: InstallState.Cancelled or InstallState.Failed } => context.RefuseAsync(StatusCodes.Status410Gone, install.Detail),
        { State: InstallState.Installing } => context.RefuseAsync(StatusCodes.Status403Forbidden, "this install is past reading its file"),
        _ => context.RefuseAsync(StatusCodes.Status401Unauthorized, "this token belongs to no running install"),
    };

    private async Task AnswerAsync(HttpContext context, Func<ArmedSource.Unchanged, Task> send)
    {
        var install = await FindAsync(context);
        if (install is not { Step: 0 } || !install.State.IsOpen())
        {
            await RefuseAsync(context, install);
            return;
        }

        if (install.Digest == "")
        {
            // It got its first file from the earlier release, and nothing can tell whether the rest are those that were reviewed.
            await store.Rollouts.EndAsync(install, Outcome.Cancelled(Schema.OldPlanId));
            await context.RefuseAsync(StatusCodes.Status410Gone, Schema.OldPlanId);
            return;
        }

        switch (ArmedSource.Of(fleet.Recent, install))
        {
            case ArmedSource.Unchanged reviewed:
                var begun = await store.Rollouts.BeginAsync(install);
                await (begun ? send(reviewed) : RefuseAsync(context, await FindAsync(context)));
                break;
            case ArmedSource.OnHold:
                await context.RefuseAsync(StatusCodes.Status503ServiceUnavailable, "the fleet folder has mistakes; try again");
                break;
            default:
                await store.Rollouts.EndAsync(install, new(InstallState.Failed, Changed) { KeepsToken = true });
                await context.RefuseAsync(StatusCodes.Status409Conflict, Changed);
                break;
        }
    }

    private async Task<Install?> FindAsync(HttpContext context) =>
        context.Token() is { } token ? await store.Installs.FindAsync(token) : null;
}
