using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet.Api;

/// <summary>A request whose token has been accepted.</summary>
internal sealed record Call(HttpContext Context, Caller Caller)
{
    public string? Query(string name) => Context.Request.Query[name] is [{ Length: > 0 } value, ..] ? value : null;

    public int Number(string name, int otherwise) => Query(name) switch
    {
        null => otherwise,
        var text when int.TryParse(text, out var number) && number >= 0 => number,
        _ => throw Http.Refusal(StatusCodes.Status400BadRequest, $"{name}= takes a whole number"),
    };
}

/// <param name="Type">"string", "integer", or "array" for a string that may be repeated.</param>
internal sealed record QueryParameter(string Name, string Type, string Meaning);

/// <summary>One request of the operator's API. The routes and the OpenAPI document are both made from a list of these.</summary>
internal sealed record Endpoint(string Method, string Path, Role Role, string Summary, Func<Call, Task> Answer)
{
    public ImmutableArray<QueryParameter> Query { get; init; } = [];

    public JsonTypeInfo? Request { get; init; }

    public JsonTypeInfo? Response { get; init; }

    /// <summary>That of its answer; null for 204 No Content.</summary>
    public string? ContentType { get; init; }

    /// <summary>The names and meanings of the headers that its answer has.</summary>
    public ImmutableArray<(string Name, string Meaning)> Headers { get; init; } = [];

    public static Endpoint Get<TAnswer>(string path, string summary, JsonTypeInfo<TAnswer> response, Func<Call, Task<TAnswer>> answer) =>
        new("GET", path, Role.Viewer, summary, async call => await call.Context.Response.WriteAsJsonAsync(await answer(call), response))
        {
            Response = response,
            ContentType = "application/json",
        };

    public static Endpoint Get(string path, string summary, string type, Func<Call, Task<string>> answer) =>
        new("GET", path, Role.Viewer, summary, async call => await call.Context.SendAsync(await answer(call), type)) { ContentType = type };

    public static Endpoint Post<TBody, TAnswer>(string path, Role role, string summary,
        JsonTypeInfo<TBody> request, JsonTypeInfo<TAnswer> response, Func<Call, TBody, Task<TAnswer>> answer)
    {
        async Task<TAnswer> AnswerAsync(Call call) => await answer(call,
            await JsonSerializer.DeserializeAsync(call.Context.Request.Body, request, call.Context.RequestAborted)
            ?? throw new JsonException("it must be an object"));
        return Get(path, summary, response, AnswerAsync) with { Method = "POST", Role = role, Request = request };
    }
}
