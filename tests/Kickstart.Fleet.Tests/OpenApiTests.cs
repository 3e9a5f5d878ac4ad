using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;

namespace Kickstart.Fleet.Tests;

public sealed class OpenApiTests
{
    private const string Published = "docs/schemas/fleet.openapi.json";
    private const string Stranger = "52:54:00:00:00:09";

    /// <summary>A request for each operation, in an order in which each succeeds.</summary>
    private static readonly (string Method, string Path, string Url, string? Body)[] Requests =
    [
        ("get", "/api/fleet", "/api/fleet", null),
        ("get", "/api/hosts", "/api/hosts?search=52:54&tag=web&offset=0&limit=9", null),
        ("get", "/api/hosts/{name}", "/api/hosts/web1", null),
        ("get", "/api/hosts/{name}/log", "/api/hosts/web1/log?after=1-0", null),
        ("get", "/api/hosts/{name}/picture", "/api/hosts/web1/picture?of=armed", null),
        ("get", "/api/machines/{mac}", $"/api/machines/{Stranger}", null),
        ("post", "/api/machines/{mac}/preview", $"/api/machines/{Stranger}/preview", """{"name":"new1","variables":{"rack":"7"}}"""),
        ("post", "/api/machines/{mac}/host", $"/api/machines/{Stranger}/host", """{"name":"new1","tags":["new"]}"""),
        ("delete", "/api/machines/{mac}", $"/api/machines/{Stranger}", null),
        ("post", "/api/plan", "/api/plan", """{"all":true}"""),
        ("post", "/api/reprovision", "/api/reprovision", """{"hosts":["web2"],"canary":1,"expect":"REVIEW"}"""),
        ("get", "/api/rollouts", "/api/rollouts?before=9", null),
        ("get", "/api/rollouts/{id}", "/api/rollouts/1?phase=booted", null),
        ("post", "/api/cancel", "/api/cancel", """{"rollout":2,"force":true}"""),
        ("post", "/api/power", "/api/power", """{"action":"status","all":true}"""),
        ("get", "/metrics", "/metrics", null),
    ];

    [Fact]
    public async Task The_document_is_made_from_the_routes()
    {
        await using var fleet = await TestFleet.StartAsync();
        GeneratedFile.Expect(Published,
            OpenApiDocument.Of(new OperatorApi(fleet.Watched, fleet.Store, new(), () => null!, _ => { }).Endpoints));
    }

    [Fact]
    public async Task Each_operation_answers_as_the_served_document_says_and_only_to_its_role()
    {
        await using var fleet = await TestFleet.StartAsync(count: 3);
        await Task.WhenAll(fleet.DiscoverAsync(1), fleet.DiscoverAsync(2), fleet.DiscoverAsync(9));
        await fleet.ArmAsync(1);
        await fleet.ReportFirstBootAsync(await fleet.InstallAsync(1));
        var review = (string)(await fleet.ApiAsync("plan", """{"hosts":["web2"]}"""))["id"]!;
        var viewer = (await fleet.Store.Tokens.CreateAsync("visitor", Role.Viewer)).Reveal();
        var document = JsonNode.Parse((await fleet.SendAsync(fleet.Server.OperatorUrl, "api/openapi.json", null)).Text)!;
        Assert.Equal(
            document["paths"]!.AsObject().SelectMany(path => path.Value!.AsObject(), (path, method) => (method.Key, path.Key)).Order(),
            Requests.Select(request => (request.Method, request.Path)).Order());

        foreach (var (method, path, url, body) in Requests)
        {
            Task<(HttpStatusCode Status, string Text)> SendAsync(string? token) =>
                fleet.SendAsync(fleet.Server.OperatorUrl, url[1..], token, body?.Replace("REVIEW", review), HttpMethod.Parse(method));
            var operation = document["paths"]![path]![method]!;
            var forOperators = ((string)operation["description"]!).Contains("operator's");
            Assert.Equal((path, HttpStatusCode.Unauthorized), (path, (await SendAsync("unknown")).Status));
            Assert.Equal((path, forOperators ? HttpStatusCode.Forbidden : HttpStatusCode.OK), (path, (await SendAsync(viewer)).Status));

            var (status, text) = await SendAsync(TestFleet.OperatorToken);

            var answer = operation["responses"]![$"{(int)status}"];
            Assert.True(answer is not null, $"{url}: {status}: {text}");
            Conforms(document, operation["requestBody"], body);
            Conforms(document, answer, text);
        }
    }

    private static void Conforms(JsonNode document, JsonNode? part, string? json)
    {
        if (part?["content"]?["application/json"]?["schema"]?.DeepClone() is not { } schema)
        {
            return;
        }

        // The document lets answers gain members. Today's must have no other.
        schema["$defs"] = document["components"]!["schemas"]!.DeepClone();
        schema["$defs"]!.AsObject().Select(each => each.Value!).ToList().ForEach(record => record["additionalProperties"] = false);
        using var sent = JsonDocument.Parse(json!);
        var result = JsonSchema.FromText(schema.ToJsonString().Replace("#/components/schemas/", "#/$defs/")).Evaluate(sent.RootElement);
        Assert.True(result.IsValid, $"{schema["$ref"]} does not describe {json}");
    }
}
