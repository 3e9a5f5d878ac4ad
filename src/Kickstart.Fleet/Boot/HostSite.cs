using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Boot;

/// <summary>What booting machines reach: scripts, kernels and payloads for anyone, and an install's own files for its token.</summary>
internal sealed class HostSite(WatchedFolder fleet, Store store, Metrics metrics, Func<BootScripts> scripts, Action<string> log)
{
    private readonly InstallFiles files = new(fleet, store);
    private readonly Reports reports = new(store, metrics, log);

    public void Map(WebApplication site)
    {
        string[] reading = ["GET", "HEAD"];
        site.MapGet("/boot.ipxe", context => context.SendAsync(scripts().Entry));
        site.MapGet("/boot", BootAsync);
        site.MapMethods("/profiles/{name}/kernel", reading, context => SendFileAsync(context, ProfileOf(context)?.Kernel));
        site.MapMethods("/profiles/{name}/initramfs", reading, context => SendFileAsync(context, ProfileOf(context)?.Initramfs));
        site.MapMethods("/payloads/{**path}", reading, context => SendFileAsync(context, PayloadOf(context)));
        site.MapGet("/install/variables", files.SendVariablesAsync);
        site.MapGet("/install/files/{**path}", files.SendFileAsync);
        site.MapPost("/install/report", reports.TakeAsync);
    }

    private async Task BootAsync(HttpContext context)
    {
        var query = context.Request.Query;
        var machine = MachineIdentity.From(query["mac"], query["serial"], query["uuid"])
            ?? throw Http.Refusal(StatusCodes.Status400BadRequest, "mac= is missing or no MAC address; start from /boot.ipxe");
        var state = fleet.Recent;
        var host = state.Folder.Find(machine);
        await store.Machines.SeeAsync(machine, named: state.Folder.Matching(machine).Length > 0);
        var (answer, script) = await DecideAsync(state, host, machine);
        metrics.CountBoot(answer);
        log($"{host?.Name ?? "unknown machine"} ({machine.Mac}) boots: {answer}");
        await context.SendAsync(script);
    }

    private async Task<(string Answer, string Script)> DecideAsync(FolderState state, Host? host, MachineIdentity machine)
    {
        var folder = state.Folder;
        if (host is not null)
        {
            switch (await ClaimAsync(state, host, machine))
            {
                case Claim.Granted grant:
                    return ("install", scripts().Install(host, Path.GetRelativePath(folder.Root, host.Profile.Kickstart!), machine, grant));
                case Claim.Wait:
                    return ("wait", scripts().Wait);
            }
        }

        var token = folder.Discovery is not null && host?.InventoryFile is null ? await store.Machines.BeginDiscoveryAsync(machine) : null;
        return token is null
            ? ("disk", BootScripts.LocalDisk)
            : ("discover", scripts().Discover(host?.Profile ?? folder.Discovery!, machine, token));
    }

    private async Task<Claim> ClaimAsync(FolderState state, Host host, MachineIdentity machine)
    {
        if (await store.Installs.OpenAsync(host.Name) is not { } install)
        {
            return new Claim.NotArmed();
        }

        var machines = await store.Machines.OfAsync(state.Folder, host);
        var isAnother = install.Machine is { } reviewed && !machines.AreOne(reviewed, machine);
        var doubt = machines.Conflict ?? (isAnother ? $"it was armed for {install.Machine}, but {machine} booted in its place" : null);
        if (doubt is not null && install.State.CanBeCancelled())
        {
            await store.Rollouts.EndAsync(install, Outcome.Cancelled(doubt), from: InstallStates.CanBeCancelled);
            log($"{host.Name} is disarmed: {doubt}");
            return new Claim.NotArmed();
        }

        // Another machine's boot says nothing about the one that is installing.
        if (isAnother)
        {
            return new Claim.NotArmed();
        }

        return install.State < InstallState.Booting && ArmedSource.Of(state, install) is ArmedSource.OnHold
            ? new Claim.Wait()
            : await store.Rollouts.ClaimAsync(install, machine);
    }

    private string? PayloadOf(HttpContext context)
    {
        var path = context.Route("path");
        return path.Split('/').Any(part => part.StartsWith('.')) ? null : Path.Join(fleet.Recent.Folder.Root, "payloads", path);
    }

    private Profile? ProfileOf(HttpContext context) =>
        fleet.Recent.Folder.Profiles.FirstOrDefault(profile => profile.Name == context.Route("name"));

    // As a stream, which follows a symbolic link for its length as well as for its bytes.
    private static async Task SendFileAsync(HttpContext context, string? path)
    {
        await using var file = File.Exists(path) ? File.OpenRead(path) : throw Http.Refusal(StatusCodes.Status404NotFound, "no such file");
        var changed = File.GetLastWriteTimeUtc(file.SafeFileHandle);
        await TypedResults.Stream(file, lastModified: changed, entityTag: new($"\"{changed.Ticks:x}-{file.Length:x}\""),
            enableRangeProcessing: true).ExecuteAsync(context);
    }
}
