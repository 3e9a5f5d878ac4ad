using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Tests;

/// <summary>A way in which real controllers differ from the plainest reading of the standard.</summary>
public enum Quirk
{
    None,
    ResetsOmittedMode,
    RejectsMode,
    NeedsWholeOverride,
    RejectsWeakETag,
    RejectsAnyETag,
    EmptyETag,
    NeedsETagAndGivesNone,
    RefusesBootOutsideSettings,
    IgnoresBootOutsideSettings,
    RefusesBootInSettings,
    BusyInPost,
    UnavailableAtFirst,
    SessionsOnly,
    NoSessionToSpare,
    SessionsExpire,
    ClosedRoot,
    RedirectsToSlash,
    NoRestart,
    ResetsInActionInfo,
    UnlistedResets,
    MediaUnderManager,
    MediaByPatch,
    MediaRejectsOptions,
    MediaNeedsProtocol,
    MediaIsUsbCd,
    MediaOccupied,
}

/// <summary>
/// A Redfish controller on loopback. Without a quirk it is as DSP0266 has it: the root is open, all else needs credentials, a PATCH needs
/// the current ETag, and an action is found by its target.
/// </summary>
internal sealed partial class MockController : IAsyncDisposable
{
    private const string Root = "/redfish/v1", SystemPath = $"{Root}/Systems/437XR", Sessions = $"{Root}/SessionService/Sessions";

    private WebApplication site = null!;
    private int requests, logins, refusals;

    public Quirk Quirk { get; init; }

    public X509Certificate2 Certificate { get; init; } = TestFleet.SelfSigned();

    /// <summary>Runs before each request is answered, with the request's number, from 1.</summary>
    public Func<int, Task> BeforeAnswer { get; set; } = _ => Task.CompletedTask;

    public int Requests => requests;

    /// <summary>What it has changed.</summary>
    public ConcurrentQueue<string> Done { get; } = [];

    /// <summary>The tokens of its open sessions, with the requests that each has made.</summary>
    public ConcurrentDictionary<string, int> OpenSessions { get; } = [];

    public string Url => site.Urls.Single();

    public string Fingerprint => Certificate.GetCertHashString(HashAlgorithmName.SHA256);

    private bool OffersSessions => Quirk is Quirk.SessionsOnly or Quirk.NoSessionToSpare or Quirk.SessionsExpire;

    public async Task<MockController> StartAsync()
    {
        site = Http.NewSite([TestFleet.Loopback(Certificate)], _ => { });
        site.Use(next => async context =>
        {
            await BeforeAnswer(Interlocked.Increment(ref requests));
            await (Quirk == Quirk.RedirectsToSlash && context.Request.Path.Value is [.., not '/'] path
                ? Results.Redirect($"{path}/", permanent: true, preserveMethod: true).ExecuteAsync(context)
                : next(context));
        });
        var links = OffersSessions ? $$""","Links":{"Sessions":{"@odata.id":"{{Sessions}}"} }""" : "";
        RequestDelegate root = context => context.SendAsync($$"""{"Systems":{"@odata.id":"{{Root}}/Systems"}{{links}} }""");
        site.MapGet($"{Root}/", Quirk == Quirk.ClosedRoot ? Guarded(root) : root);
        site.MapPost(Sessions, SignInAsync);
        site.MapDelete($"{Sessions}/{{token}}", Guarded(context =>
            OpenSessions.TryRemove(context.Route("token"), out _) ? Task.CompletedTask : throw Error(404, "Base.1.0.ResourceMissing")));
        Get($"{Root}/Systems", () => $$"""{"Members":[{"@odata.id":"{{SystemPath}}"}]}""");
        MapSystem();
        MapMedia();
        await site.StartAsync();
        return this;
    }

    public IController Connect(ControllerRules? rules = null, string password = "s3cret") =>
        IController.For(new Controller(new Uri(Url), "admin", "", Fingerprint), new Secret(password),
            rules ?? new ControllerRules(CancellationToken.None) { RetryDelay = TimeSpan.Zero });

    public async ValueTask DisposeAsync()
    {
        await site.DisposeAsync();
        Certificate.Dispose();
    }

    private static BadHttpRequestException Error(int status, string id, string message = "It cannot be done.") => Http.Refusal(status,
        $$"""{"error":{"code":"Base.1.0.GeneralError","@Message.ExtendedInfo":[{"MessageId":"{{id}}","Message":"{{message}}"}]} }""");

    private async Task SignInAsync(HttpContext context)
    {
        var body = (await JsonNode.ParseAsync(context.Request.Body))!;
        var token = Quirk == Quirk.NoSessionToSpare ? throw Error(503, "Base.1.0.SessionLimitExceeded")
            : ((string?)body["UserName"], (string?)body["Password"]) != ("admin", "s3cret") ? throw Error(401, "Base.1.0.NoValidSession")
            : $"session{Interlocked.Increment(ref logins)}";
        OpenSessions[token] = 0;
        (context.Response.StatusCode, context.Response.Headers.Location) = (201, $"{Url}{Sessions}/{token}");
        context.Response.Headers["X-Auth-Token"] = token;
    }

    private RequestDelegate Guarded(RequestDelegate answer) => context =>
    {
        var token = context.Request.Headers["X-Auth-Token"].ToString();
        if (OpenSessions.ContainsKey(token) && ++OpenSessions[token] > 2 && (Quirk, token) is (Quirk.SessionsExpire, "session1"))
        {
            OpenSessions.TryRemove(token, out _);
        }

        var hasPassword = context.Request.Headers.Authorization == $"Basic {Convert.ToBase64String("admin:s3cret"u8)}";
        return !OpenSessions.ContainsKey(token) && (!hasPassword || Quirk is Quirk.SessionsOnly or Quirk.SessionsExpire)
            ? throw Error(401, "Base.1.0.NoValidSession")
            : Quirk == Quirk.UnavailableAtFirst && ++refusals <= 3 ? throw Http.Refusal(503, "<html>Starting</html>")
            : answer(context);
    };

    private void Get(string path, Func<string> body, string? version = null) => site.MapGet(path, Guarded(context =>
    {
        context.Response.Headers.ETag = version;
        return context.SendAsync(body());
    }));

    private void Change(string method, string path, Action<JsonNode, string> change) =>
        site.MapMethods(path, [method], Guarded(async context =>
        {
            var body = context.Request.HasJsonContentType() ? await JsonNode.ParseAsync(context.Request.Body) : throw Error(415, "NotJson");
            change(body!, context.Request.Headers.IfMatch.ToString());
            context.Response.StatusCode = StatusCodes.Status204NoContent;
        }));
}
