using System.Text.Json.Nodes;

namespace Kickstart.Fleet.Power;

/// <summary>The CD drive that a Redfish controller fills from a URL.</summary>
internal sealed class VirtualDrive(RedfishClient client, Resource drive)
{
    private string? Mounted => (string?)drive["Image"];

    /// <summary>Newer controllers list it under the system, and older ones under its manager.</summary>
    public static async Task<VirtualDrive> FindAsync(RedfishClient client, Resource system)
    {
        var list = Resource.LinkIn(system["VirtualMedia"]);
        if (list is null && Resource.LinkIn(system["Links"]?["ManagedBy"]?.AsArray().FirstOrDefault()) is { } manager)
        {
            list = Resource.LinkIn((await client.GetAsync(manager))["VirtualMedia"]);
        }

        var members = list is null ? null : (await client.GetAsync(list))["Members"]?.AsArray();
        foreach (var path in (members ?? []).Select(Resource.LinkIn).OfType<string>())
        {
            if (await client.GetAsync(path) is var drive && Redfish.Texts(drive["MediaTypes"])?.Any(type => type is "CD" or "DVD") == true)
            {
                return new VirtualDrive(client, drive);
            }
        }

        throw client.Failure("has no virtual CD drive; it may need a licence for that, or remove the host's redfish-media");
    }

    public async Task InsertAsync(Secret url)
    {
        if (!string.IsNullOrEmpty(Mounted) || (bool?)drive["Inserted"] == true)
        {
            await EjectAsync();
        }

        // Some controllers insist on the optional parameters, and some refuse them.
        var (image, protocol) = (url.Reveal(), new Uri(url.Reveal()).Scheme.ToUpperInvariant());
        JsonObject[] forms =
        [
            new() { ["Image"] = image, ["Inserted"] = true, ["WriteProtected"] = true },
            new() { ["Image"] = image },
            new() { ["Image"] = image, ["Inserted"] = true, ["WriteProtected"] = true, ["TransferProtocolType"] = protocol },
            new() { ["Image"] = image, ["TransferProtocolType"] = protocol },
        ];
        await Redfish.FirstTakenAsync(forms.Select(form => (Func<Task>)(() => ActAsync("InsertMedia", form, patch: form))));
    }

    public Task EjectAsync(string fileName) =>
        Mounted?.EndsWith($"/{fileName}", StringComparison.Ordinal) == true ? EjectAsync() : Task.CompletedTask;

    private Task EjectAsync() => ActAsync("EjectMedia", [], patch: new() { ["Image"] = null, ["Inserted"] = false });

    // Before the actions came into the standard, the drive was patched.
    private async Task ActAsync(string action, JsonObject parameters, JsonObject patch) =>
        await ((string?)drive["Actions"]?[$"#VirtualMedia.{action}"]?["target"] is { } target
            ? client.PostAsync(target, parameters)
            : client.PatchAsync(await client.GetAsync(drive.Path), patch));
}
