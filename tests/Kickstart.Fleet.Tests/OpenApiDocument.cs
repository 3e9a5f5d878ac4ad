using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using System.Text.RegularExpressions;

namespace Kickstart.Fleet.Tests;

/// <summary>Writes the OpenAPI document from the server's own routes and the serializer's own contracts.</summary>
internal sealed class OpenApiDocument
{
    private static readonly JsonSerializerOptions Layout =
        new() { WriteIndented = true, Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly JsonObject schemas = [];

    public static string Of(IEnumerable<Endpoint> endpoints)
    {
        var document = new OpenApiDocument();
        var paths = new JsonObject(endpoints.GroupBy(endpoint => endpoint.Path).Select(path => Pair(path.Key,
            new JsonObject(path.Select(endpoint => Pair(endpoint.Method.ToLowerInvariant(), document.Operation(endpoint)))))));
        return new JsonObject
        {
            ["openapi"] = "3.1.0",
            ["info"] = new JsonObject { ["title"] = "kickstart-fleet", ["version"] = "1" },
            ["security"] = JsonNode.Parse("""[{ "token": [] }]"""),
            ["paths"] = paths,
            ["components"] = new JsonObject
            {
                ["securitySchemes"] = JsonNode.Parse("""{ "token": { "type": "http", "scheme": "bearer" } }"""),
                ["responses"] = new JsonObject { ["Refusal"] = Content("Why not, and what to do.", "text/plain", Typed("string")) },
                ["schemas"] = document.schemas,
            },
        }.ToJsonString(Layout) + "\n";
    }

    private static KeyValuePair<string, JsonNode?> Pair(string name, JsonNode value) => new(name, value);

    private static JsonObject Typed(string type) => new() { ["type"] = type };

    private static JsonObject Content(string description, string type, JsonNode schema) =>
        new() { ["description"] = description, ["content"] = new JsonObject { [type] = new JsonObject { ["schema"] = schema } } };

    private JsonObject Operation(Endpoint endpoint)
    {
        var inPath = Regex.Matches(endpoint.Path, @"\{(\w+)\}").Select(name =>
            new JsonObject { ["name"] = name.Groups[1].Value, ["in"] = "path", ["required"] = true, ["schema"] = Typed("string") });
        var inQuery = endpoint.Query.Select(parameter => new JsonObject
        {
            ["name"] = parameter.Name,
            ["in"] = "query",
            ["description"] = parameter.Meaning,
            ["schema"] = parameter.Type == "array" ? SchemaOf(typeof(string[])) : Typed(parameter.Type),
        });
        var answer = endpoint.ContentType is { } type
            ? Content("The answer.", type, endpoint.Response is { } body ? SchemaOf(body.Type) : Typed("string"))
            : new JsonObject { ["description"] = "It is done." };
        answer["headers"] = new JsonObject(endpoint.Headers.Select(header =>
            Pair(header.Name, new JsonObject { ["description"] = header.Meaning, ["schema"] = Typed("string") })));
        var operation = new JsonObject
        {
            ["summary"] = endpoint.Summary,
            ["description"] = endpoint.Role == Role.Operator ? "It needs an operator's token." : "A viewer's token will do.",
            ["parameters"] = new JsonArray([.. inPath, .. inQuery]),
            ["responses"] = new JsonObject
            {
                [endpoint.ContentType is null ? "204" : "200"] = answer,
                ["default"] = new JsonObject { ["$ref"] = "#/components/responses/Refusal" },
            },
        };
        if (endpoint.Request is { } request)
        {
            operation["requestBody"] = Content("Any other member is refused.", "application/json", SchemaOf(request.Type));
            operation["requestBody"]!["required"] = true;
        }

        return operation;
    }

    private JsonObject SchemaOf(Type declared)
    {
        var type = Nullable.GetUnderlyingType(declared) ?? declared;
        return ApiJson.Default.GetTypeInfo(type)! switch
        {
            { Kind: JsonTypeInfoKind.Enumerable } list => new() { ["type"] = "array", ["items"] = SchemaOf(list.ElementType!) },
            { Kind: JsonTypeInfoKind.Dictionary } map =>
                new() { ["type"] = "object", ["additionalProperties"] = SchemaOf(map.ElementType!) },
            { Kind: JsonTypeInfoKind.Object } record => Reference(record),
            _ when type == typeof(DateTimeOffset) => new() { ["type"] = "string", ["format"] = "date-time" },
            _ => Typed(Type.GetTypeCode(type) switch
            {
                TypeCode.String => "string",
                TypeCode.Boolean => "boolean",
                TypeCode.Int32 or TypeCode.Int64 => "integer",
                _ => throw new NotSupportedException(type.Name),
            }),
        };
    }

    private JsonObject Reference(JsonTypeInfo record)
    {
        // An answer has all of its members. A request may leave out those that have a default.
        var isRequest = record.Type == typeof(Selection) || record.Type.Name.EndsWith("Request", StringComparison.Ordinal);
        schemas[record.Type.Name] ??= new JsonObject
        {
            ["type"] = "object",
            ["properties"] = new JsonObject(record.Properties.Select(member => Pair(member.Name, member.IsGetNullable
                ? new JsonObject { ["anyOf"] = new JsonArray(SchemaOf(member.PropertyType), Typed("null")) }
                : SchemaOf(member.PropertyType)))),
            ["required"] = new JsonArray(
                [.. record.Properties.Where(member => !isRequest || member.IsRequired).Select(member => (JsonNode)member.Name)]),
        };
        return new JsonObject { ["$ref"] = $"#/components/schemas/{record.Type.Name}" };
    }
}
