using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Api;

/// <summary>The operator's page, API and metrics. Only the files that are built into the program need no token.</summary>
internal sealed class OperatorSite(OperatorApi api, Tokens tokens, Secret defaultToken)
{
    private readonly byte[] defaultHash = Encoding.ASCII.GetBytes(AccessToken.Hash(defaultToken));

    public void Map(WebApplication site)
    {
        site.MapGet("/", context => SendResourceAsync(context, "index.html", "text/html"));
        site.MapGet("/page.js", context => SendResourceAsync(context, "page.js", "text/javascript"));
        site.MapGet("/page.css", context => SendResourceAsync(context, "page.css", "text/css"));
        site.MapGet("/api/openapi.json", context => SendResourceAsync(context, "openapi.json", "application/json"));
        foreach (var endpoint in api.Endpoints)
        {
            site.MapMethods(endpoint.Path, [endpoint.Method], context => AnswerAsync(context, endpoint));
        }
    }

    private static async Task SendResourceAsync(HttpContext context, string name, string type)
    {
        context.Response.ContentType = $"{type}; charset=utf-8";
        await using var file = typeof(OperatorSite).Assembly.GetManifestResourceStream(name)!;
        await file.CopyToAsync(context.Response.Body, context.RequestAborted);
    }

    private async Task AnswerAsync(HttpContext context, Endpoint endpoint)
    {
        // The server's own token needs no database, so that it can still cancel when that is away.
        var caller = CryptographicOperations.FixedTimeEquals(Encoding.ASCII.GetBytes(AccessToken.Hash(context.Token())), defaultHash)
            ? Caller.Default
            : await tokens.FindAsync(context.Token())
                ?? throw Http.Refusal(StatusCodes.Status401Unauthorized, "send a token that is in force, as 'Authorization: Bearer TOKEN'");
        await (caller.Role >= endpoint.Role
            ? endpoint.Answer(new Call(context, caller))
            : throw Http.Refusal(StatusCodes.Status403Forbidden, $"the token '{caller.Name}' is a viewer's; this needs an operator's"));
    }
}
