using System.Data.Common;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Kickstart.Fleet;

/// <summary>An address to listen on, with TLS when it has certificates: the server's own first, then its chain.</summary>
internal sealed record Listener(IPEndPoint Address, X509Certificate2Collection? Certificates = null);

/// <summary>What the hosts' site and the operator's have in common.</summary>
internal static class Http
{
    /// <summary>The largest request. An inventory or a plan of a thousand volumes fits.</summary>
    public const int MaxBody = 4 << 20;

    public static WebApplication NewSite(IEnumerable<Listener> listeners, Action<string> log)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.Services.AddRoutingCore();
        builder.WebHost.UseSockets(sockets => sockets.Backlog = 4096).UseKestrelCore().UseKestrelHttpsConfiguration();
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = MaxBody;
            foreach (var (address, certificates) in listeners)
            {
                kestrel.Listen(address, port =>
                {
                    if (certificates is not null)
                    {
                        port.UseHttps(certificates[0], tls => tls.ServerCertificateChain = certificates);
                    }
                });
            }
        });
        var site = builder.Build();
        site.Use(next => context => AnswerAsync(context, next, log));
        return site;
    }

    public static string Route(this HttpContext context, string name) => context.Request.RouteValues[name] as string ?? "";

    /// <summary>A bearer token, or the password of Basic authentication, which is how a URL carries one. Empty if there is none.</summary>
    public static Secret Token(this HttpContext context) => context.Request.Headers.Authorization.ToString().Split(' ') switch
    {
        ["Bearer", var token] => new Secret(token),
        ["Basic", var pair] when System.Buffers.Text.Base64.IsValid(pair) =>
            new Secret(Encoding.UTF8.GetString(Convert.FromBase64String(pair)).Split(':', 2)[^1]),
        _ => new Secret(""),
    };

    public static Task SendAsync(this HttpContext context, string text, string type = "text/plain") =>
        context.SendAsync(Encoding.UTF8.GetBytes(text), $"{type}; charset=utf-8");

    // With a length, because iPXE's older versions are unsure of chunked bodies.
    public static async Task SendAsync(this HttpContext context, byte[] bytes, string type)
    {
        (context.Response.ContentType, context.Response.ContentLength) = (type, bytes.Length);
        await context.Response.Body.WriteAsync(bytes, context.RequestAborted);
    }

    /// <summary>Thrown to answer a request with that status and one line of text.</summary>
    public static BadHttpRequestException Refusal(int status, string reason) => new(reason, status);

    private static async Task AnswerAsync(HttpContext context, RequestDelegate next, Action<string> log)
    {
        var headers = context.Response.Headers;
        (headers.XContentTypeOptions, headers.CacheControl) = ("nosniff", "no-store");
        headers.ContentSecurityPolicy =
            "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src blob: data:; "
            + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
        try
        {
            await next(context);
        }
        catch (Exception failure) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            var (status, reason) = failure switch
            {
                FleetException => (StatusCodes.Status409Conflict, failure.Message),
                JsonException => (StatusCodes.Status400BadRequest, $"the body is not the JSON that was expected: {failure.Message}"),
                BadHttpRequestException bad => (bad.StatusCode, bad.Message),
                DbException or TimeoutException => (StatusCodes.Status503ServiceUnavailable, "the database does not answer; try again"),
                _ => (StatusCodes.Status500InternalServerError, "the server failed; its log has the cause"),
            };
            if (status >= StatusCodes.Status500InternalServerError)
            {
                // The path of virtual media holds a token.
                var path = context.Request.Path.StartsWithSegments("/media") ? "/media" : $"{context.Request.Path}";
                log($"{context.Request.Method} {path}: {failure.GetType().Name}: {failure.Message}");
            }

            context.Response.StatusCode = status;
            await context.SendAsync(reason + "\n");
        }
    }
}
