using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Tests;

/// <summary>
/// A Redfish controller on loopback, as DSP0266 has it: the root is open, all else needs credentials, a PATCH needs the current ETag,
/// and an action is found by its target.
/// </summary>
internal sealed class MockController : IAsyncDisposable
{
    private const string SystemPath = "/redfish/v1/Systems/437XR";

    private readonly X509Certificate2 certificate = TestFleet.SelfSigned();
    private WebApplication site = null!;
    private int requests;

    public string Power { get; init; } = "On";

    /// <summary>Runs before each request is answered, with the request's number, from 1.</summary>
    public Func<int, Task> BeforeAnswer { get; set; } = _ => Task.CompletedTask;

    public int Requests => requests;

    /// <summary>What it was told to change.</summary>
    public ConcurrentQueue<string> Done { get; } = [];

    public TaskCompletionSource Reset { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public string Url => site.Urls.Single();

    public string Fingerprint => certificate.GetCertHashString(HashAlgorithmName.SHA256);

    public async Task<MockController> StartAsync()
    {
        site = Http.NewSite([TestFleet.Loopback(certificate)], _ => { });
        site.Use(next => async context =>
        {
            await BeforeAnswer(Interlocked.Increment(ref requests));
            await next(context);
        });
        site.MapGet("/redfish/v1/", context =>
            context.SendAsync("""{"RedfishVersion":"1.6.0","Systems":{"@odata.id":"/redfish/v1/Systems"}}"""));
        site.MapGet("/redfish/v1/Systems", Guarded(context => context.SendAsync($$"""{"Members":[{"@odata.id":"{{SystemPath}}"}]}""")));
        site.MapGet(SystemPath, Guarded(context =>
        {
            context.Response.Headers.ETag = "W/\"7\"";
            return context.SendAsync($$"""
                { "PowerState": "{{Power}}", "Actions": { "#ComputerSystem.Reset": {
                    "target": "{{SystemPath}}/Actions/Vendor.Reset",
                    "ResetType@Redfish.AllowableValues": ["On", "ForceOff", "ForceRestart"] } } }
                """);
        }));
        site.MapPatch(SystemPath, Guarded(context => context.Request.Headers.IfMatch != "W/\"7\""
            ? throw Http.Refusal(StatusCodes.Status428PreconditionRequired, "")
            : RecordAsync(context, body =>
                $"boot {body["Boot"]!["BootSourceOverrideEnabled"]} {body["Boot"]!["BootSourceOverrideTarget"]}")));
        site.MapPost($"{SystemPath}/Actions/Vendor.Reset", Guarded(async context =>
        {
            await RecordAsync(context, body => $"reset {body["ResetType"]}");
            Reset.TrySetResult();
        }));
        await site.StartAsync();
        return this;
    }

    public async ValueTask DisposeAsync()
    {
        await site.DisposeAsync();
        certificate.Dispose();
    }

    private static RequestDelegate Guarded(RequestDelegate answer) => context =>
        context.Request.Headers.Authorization == $"Basic {Convert.ToBase64String("admin:s3cret"u8)}"
            ? answer(context)
            : throw Http.Refusal(401, "");

    private async Task RecordAsync(HttpContext context, Func<JsonNode, string> describe)
    {
        context.Response.StatusCode = context.Request.HasJsonContentType()
            ? StatusCodes.Status204NoContent
            : StatusCodes.Status415UnsupportedMediaType;
        Done.Enqueue(describe((await JsonNode.ParseAsync(context.Request.Body))!));
    }
}
