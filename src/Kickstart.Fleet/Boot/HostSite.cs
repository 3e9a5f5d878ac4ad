using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet;

/// <summary>What booting machines reach: scripts, kernels and payloads for anyone, and an install's own files for its token.</summary>
internal sealed class HostSite(WatchedFolder fleet, Store store, Metrics metrics, Func<BootScripts> scripts, Action<string> log)
{
    private const string PastReading = "this install is past reading its file";

    private readonly Reports reports = new(store, metrics, log);

    public void Map(WebApplication site)
    {
        string[] reading = ["GET", "HEAD"];
        site.MapGet("/boot.ipxe", context => context.SendAsync(scripts().Entry));
        site.MapGet("/boot", BootAsync);
        site.MapMethods("/profiles/{name}/kernel", reading, context => SendFileAsync(context, ProfileOf(context)?.Kernel));
        site.MapMethods("/profiles/{name}/initramfs", reading, context => SendFileAsync(context, ProfileOf(context)?.Initramfs));
        site.MapMethods("/payloads/{**path}", reading, context => SendFileAsync(context, PayloadOf(context)));
        site.MapGet("/install/variables", ForInstall((context, host, _) =>
            context.SendAsync(JsonSerializer.Serialize(host.Variables.ToDictionary(), ApiJson.Default.DictionaryStringString),
                "application/json")));
        site.MapGet("/install/files/{**path}", ForInstall((context, _, source) => SendSourceAsync(context, source)));
        site.MapPost("/install/report", reports.TakeAsync);
    }

    private async Task BootAsync(HttpContext context)
    {
        var query = context.Request.Query;
        if (MachineIdentity.From(query["mac"], query["serial"], query["uuid"]) is not { } machine)
        {
            await context.RefuseAsync(StatusCodes.Status400BadRequest, "mac= is missing or no MAC address; start from /boot.ipxe");
            return;
        }

        var folder = fleet.Current;
        var host = folder.Find(machine);
        await store.Machines.SeeAsync(machine, named: host is not null);
        var (answer, script) = await DecideAsync(folder, host, machine);
        metrics.CountBoot(answer);
        log($"{host?.Name ?? "unknown machine"} ({machine.Mac}) boots: {answer}");
        await context.SendAsync(script);
    }

    private async Task<(string Answer, string Script)> DecideAsync(FleetFolder folder, Host? host, MachineIdentity machine)
    {
        if (host is not null)
        {
            switch (await store.Rollouts.ClaimAsync(host.Name, machine.Mac))
            {
                case Claim.Granted grant:
                    return ("install", scripts().Install(host, Path.GetRelativePath(folder.Root, host.Profile.Kickstart!), machine, grant));
                case Claim.Wait:
                    return ("wait", scripts().Wait);
            }
        }

        if (folder.Discovery is { } profile && host?.InventoryFile is null
            && await store.Machines.BeginDiscoveryAsync(machine) is { } token)
        {
            return ("discover", scripts().Discover(host?.Profile ?? profile, machine, token));
        }

        return ("disk", BootScripts.LocalDisk);
    }

    private RequestDelegate ForInstall(Func<HttpContext, Host, HostSource, Task> answer) => async context =>
    {
        if (context.Token() is not { } token || await store.Installs.FindAsync(token) is not { } install)
        {
            await context.RefuseAsync(StatusCodes.Status401Unauthorized, "this token belongs to no running install");
            return;
        }

        var folder = fleet.Current;
        var host = folder.Named(install.Host);
        if (install.Step != 0)
        {
            await context.RefuseAsync(StatusCodes.Status403Forbidden, PastReading);
            return;
        }

        if (Reviewed(folder, host, install) is not { } source)
        {
            const string Changed =
                "its kickstart file, variables or profile changed after the review, so it was not given them; plan and arm it again";
            await store.Rollouts.EndAsync(install, InstallState.Failed, Changed);
            await context.RefuseAsync(StatusCodes.Status409Conflict, Changed);
            return;
        }

        await (await store.Installs.BeginAsync(install)
            ? answer(context, host!, source)
            : context.RefuseAsync(StatusCodes.Status403Forbidden, PastReading));
    };

    private HostSource? Reviewed(FleetFolder folder, Host? host, Install install)
    {
        try
        {
            return host is not null && HostSource.Read(folder, host) is var source && source.Digest == install.Digest ? source : null;
        }
        catch (FleetException failure)
        {
            log($"{install.Host}: {failure.Message}");
            return null;
        }
    }

    private string? PayloadOf(HttpContext context)
    {
        var path = context.Route("path");
        return path.Split('/').Any(part => part.StartsWith('.')) ? null : Path.Join(fleet.Current.Root, "payloads", path);
    }

    private Profile? ProfileOf(HttpContext context) =>
        fleet.Current.Profiles.FirstOrDefault(profile => profile.Name == context.Route("name"));

    private static Task SendSourceAsync(HttpContext context, HostSource source) =>
        source.Files.TryGetValue(context.Route("path"), out var bytes)
            ? context.SendAsync(bytes, "text/plain")
            : context.RefuseAsync(StatusCodes.Status404NotFound, "that file is no part of this host's kickstart");

    // As a stream, which follows a symbolic link for its length as well as for its bytes.
    private static async Task SendFileAsync(HttpContext context, string? path)
    {
        if (!File.Exists(path))
        {
            await context.RefuseAsync(StatusCodes.Status404NotFound, "no such file");
            return;
        }

        await using var file = File.OpenRead(path);
        var changed = File.GetLastWriteTimeUtc(file.SafeFileHandle);
        await TypedResults.Stream(file, lastModified: changed, entityTag: new($"\"{changed.Ticks:x}-{file.Length:x}\""),
            enableRangeProcessing: true).ExecuteAsync(context);
    }
}
