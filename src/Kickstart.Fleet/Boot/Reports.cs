using System.Runtime.InteropServices;
using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace Kickstart.Fleet;

/// <summary>Takes the events of <c>ks.report=</c>. A host may send anything: it is cut to size and kept as printable text.</summary>
internal sealed class Reports(Store store, Metrics metrics, Action<string> log)
{
    private const int MaxSummary = 300;
    private const int MaxReason = 4000;
    private const int MaxInventory = 1 << 20;

    public async Task TakeAsync(HttpContext context)
    {
        var token = context.Token();
        var install = token is null ? null : await store.Installs.FindAsync(token);
        var mac = install?.Mac;
        if (mac is null && token is not null)
        {
            mac = await store.Machines.FindAsync(token);
        }

        if (mac is null)
        {
            await context.RefuseAsync(StatusCodes.Status401Unauthorized, "this token belongs to no running install or discovery");
            return;
        }

        using var body = await JsonDocument.ParseAsync(context.Request.Body, cancellationToken: context.RequestAborted);
        var report = body.RootElement;
        var kind = Text(report, "event", MaxSummary);
        await ((kind, install) switch
        {
            ("inventory", _) => StoreInventoryAsync(mac, Field(report, "inventory")),
            ("progress", not null) => store.Installs.ProgressAsync(install, Number(report, "step") ?? 0,
                Number(report, "steps") ?? 0, Text(report, "summary", MaxSummary)),
            ("log", not null) => store.Installs.AppendAsync(install, Text(report, "text", InstallRecords.MaxLog) + "\n"),
            ("result", not null) => EndAsync(install, report),
            // Plans are ours already, and a later installer may send events that we do not know.
            _ => Task.CompletedTask,
        });
        metrics.CountReport(kind is "inventory" or "plan" or "progress" or "log" or "result" ? kind : "other");
        context.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    private Task StoreInventoryAsync(string mac, JsonElement sent)
    {
        var bytes = sent.ValueKind == JsonValueKind.Object ? JsonMarshal.GetRawUtf8Value(sent) : [];
        var reading = bytes.Length <= MaxInventory
            ? InventoryJson.Read("inventory", bytes)
            : throw new JsonException($"the inventory is over {new ByteSize(MaxInventory)}");
        return store.Machines.StoreAsync(mac, reading.Inventory ?? throw new JsonException(reading.Diagnostics[^1].Message));
    }

    private async Task EndAsync(Install install, JsonElement result)
    {
        var exitCode = Number(result, "exitCode") ?? throw new JsonException("a result needs its \"exitCode\"");
        var errors = Field(result, "diagnostics") is { ValueKind: JsonValueKind.Array } all
            ? all.EnumerateArray().Where(finding => Text(finding, "severity", MaxSummary) == "error").Take(5).Select(Describe)
            : [];
        var (state, detail) = (ExitCode)exitCode switch
        {
            ExitCode.Done => (InstallState.Done, ""),
            ExitCode.Refused => (InstallState.Failed, string.Join('\n', errors.Append("Nothing was written."))),
            _ => (InstallState.Failed, string.Join('\n', errors.Append("Writing had begun."))),
        };
        await store.Rollouts.EndAsync(install, state, detail);
        log($"{install.Host} is {state.Word()}");
    }

    private static string Describe(JsonElement finding) => Wording.Join(" ",
        Number(finding, "line") is { } line ? $"{Text(finding, "file", MaxSummary)}:{line}:" : null,
        Text(finding, "code", MaxSummary), Text(finding, "message", MaxReason));

    private static JsonElement Field(JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out var value) ? value : default;

    private static int? Number(JsonElement parent, string name) =>
        Field(parent, name) is { ValueKind: JsonValueKind.Number } value && value.TryGetInt32(out var number) ? number : null;

    private static string Text(JsonElement parent, string name, int limit)
    {
        try
        {
            var text = Field(parent, name) is { ValueKind: JsonValueKind.String } value ? value.GetString()! : "";
            return string.Join('\n', text[..Math.Min(text.Length, limit)].Replace("\t", "    ", StringComparison.Ordinal)
                .Split('\n').Select(line => Wording.Printable(line.TrimEnd('\r'))));
        }
        catch (InvalidOperationException)
        {
            throw new JsonException($"\"{name}\" is not valid Unicode");
        }
    }
}
