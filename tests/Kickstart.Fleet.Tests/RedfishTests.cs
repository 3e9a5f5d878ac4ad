using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Tests;

public sealed class RedfishTests : IDisposable
{
    private const string SystemPath = "/redfish/v1/Systems/437XR";

    private readonly X509Certificate2 certificate = TestFleet.SelfSigned();
    private readonly List<string> done = [];

    public void Dispose() => certificate.Dispose();

    [Theory]
    [InlineData("On", "ForceRestart")]
    [InlineData("Off", "On")]
    public async Task An_armed_host_is_set_to_boot_from_the_network_once_and_then_started(string power, string reset)
    {
        var host = await ReprovisionAsync(power, "s3cret", pinned: true);
        Assert.Equal(["boot Once Pxe", $"reset {reset}"], done);
        Assert.Equal("restarting", (string?)host["state"]);
    }

    [Theory]
    [InlineData("wrong-marker", true, "401: check redfish-user and its password")]
    [InlineData("s3cret", false, "has a certificate that we do not trust")]
    public async Task A_controller_that_cannot_be_used_fails_the_host_with_the_reason(string password, bool pinned, string reason)
    {
        var host = await ReprovisionAsync("On", password, pinned);
        Assert.Empty(done);
        Assert.Equal("failed", (string?)host["state"]);
        Assert.Contains(reason, (string?)host["detail"]);
        Assert.DoesNotContain(password, host.ToJsonString());
    }

    private async Task<JsonNode> ReprovisionAsync(string power, string password, bool pinned)
    {
        await using var controller = await StartControllerAsync(power);
        await using var fleet = await TestFleet.StartAsync(hosts: $"""
            redfish-user: admin
            redfish-password-file: bmc.password
            hosts:
              web1:
                mac: "{TestFleet.MacOf(1)}"
                redfish: {controller.Urls.Single()}
                redfish-fingerprint: {(pinned ? certificate.GetCertHashString(HashAlgorithmName.SHA256) : "")}
            """);
        fleet.Folder.Write("bmc.password", password + "\r\n");
        await fleet.DiscoverAsync(1);
        await fleet.ArmAsync(1);
        var dispatcher = new Dispatcher(fleet.Watched, fleet.Store.Rollouts, _ => { });
        await dispatcher.AdvanceAsync(default);
        await dispatcher.AdvanceAsync(default);
        return await fleet.HostAsync(1);
    }

    // As DSP0266 has it: the root is open, all else needs credentials, a PATCH needs the current ETag,
    // and an action is found by its target.
    private async Task<WebApplication> StartControllerAsync(string power)
    {
        var site = Http.NewSite([TestFleet.Loopback(certificate)], _ => { });
        site.MapGet("/redfish/v1/", context =>
            context.SendAsync("""{"RedfishVersion":"1.6.0","Systems":{"@odata.id":"/redfish/v1/Systems"}}"""));
        site.MapGet("/redfish/v1/Systems", Guarded(context => context.SendAsync($$"""{"Members":[{"@odata.id":"{{SystemPath}}"}]}""")));
        site.MapGet(SystemPath, Guarded(context =>
        {
            context.Response.Headers.ETag = "W/\"7\"";
            return context.SendAsync($$"""
                { "PowerState": "{{power}}", "Actions": { "#ComputerSystem.Reset": {
                    "target": "{{SystemPath}}/Actions/Vendor.Reset",
                    "ResetType@Redfish.AllowableValues": ["On", "ForceOff", "ForceRestart"] } } }
                """);
        }));
        site.MapPatch(SystemPath, Guarded(context => context.Request.Headers.IfMatch != "W/\"7\""
            ? context.RefuseAsync(StatusCodes.Status428PreconditionRequired, "")
            : RecordAsync(context, body =>
                $"boot {body["Boot"]!["BootSourceOverrideEnabled"]} {body["Boot"]!["BootSourceOverrideTarget"]}")));
        site.MapPost($"{SystemPath}/Actions/Vendor.Reset", Guarded(context => RecordAsync(context, body => $"reset {body["ResetType"]}")));
        await site.StartAsync();
        return site;
    }

    private static RequestDelegate Guarded(RequestDelegate answer) => context =>
        context.Request.Headers.Authorization == $"Basic {Convert.ToBase64String("admin:s3cret"u8)}"
            ? answer(context)
            : context.RefuseAsync(401, "");

    private async Task RecordAsync(HttpContext context, Func<JsonNode, string> describe)
    {
        context.Response.StatusCode = context.Request.HasJsonContentType()
            ? StatusCodes.Status204NoContent
            : StatusCodes.Status415UnsupportedMediaType;
        done.Add(describe((await JsonNode.ParseAsync(context.Request.Body))!));
    }
}
