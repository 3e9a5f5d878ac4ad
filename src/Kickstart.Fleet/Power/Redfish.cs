using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Kickstart.Fleet.Power;

/// <summary>A machine's power and its next boot, through Redfish as controllers really speak it.</summary>
internal sealed class Redfish(Controller controller, Secret password, ControllerRules rules) : IController
{
    private const string Mode = "BootSourceOverrideMode", Target = "BootSourceOverrideTarget", Enabled = "BootSourceOverrideEnabled";

    private static readonly string[] Starts = ["On", "ForceOn", "PushPowerButton"];

    private readonly RedfishClient client = new(controller, password, rules);

    public async Task<bool> SwitchAsync(PowerAction action)
    {
        var wasOn = false;
        await WithSystemAsync(async system => wasOn = await SwitchAsync(system, action));
        return wasOn;
    }

    public Task BootOnceAsync(Firmware firmware, Secret? media) => WithSystemAsync(async system =>
    {
        var target = "Pxe";
        if (media is not null)
        {
            client.Hidden = media;
            await (await VirtualDrive.FindAsync(client, system)).InsertAsync(media);
            system = await client.GetAsync(system.Path);

            // Supermicro's virtual drive is a target of its own.
            target = Texts(system["Boot"]?[$"{Target}@Redfish.AllowableValues"])?.Contains("UsbCd") == true ? "UsbCd" : "Cd";
        }

        await SetBootAsync(system, target, firmware);
        await SwitchAsync(await client.GetAsync(system.Path), PowerAction.Cycle);
    });

    public Task EjectAsync(string fileName) =>
        WithSystemAsync(async system => await (await VirtualDrive.FindAsync(client, system)).EjectAsync(fileName));

    public ValueTask DisposeAsync() => client.DisposeAsync();

    /// <summary>Makes the attempts in turn, until the controller takes one. If it takes none, the first refusal is thrown.</summary>
    public static async Task FirstTakenAsync(IEnumerable<Func<Task>> attempts)
    {
        RedfishRefusal? first = null;
        foreach (var attempt in attempts)
        {
            try
            {
                await attempt();
                return;
            }
            catch (RedfishRefusal refusal) when (refusal.IsAboutForm)
            {
                first ??= refusal;
            }
        }

        throw first!;
    }

    public static string?[]? Texts(JsonNode? list) =>
        list is JsonArray { Count: > 0 } items ? [.. items.Select(item => (string?)item)] : null;

    private static string? PowerOf(Resource system) => (string?)system["PowerState"];

    private async Task WithSystemAsync(Func<Resource, Task> work)
    {
        try
        {
            await work(await client.GetAsync(await FindSystemAsync(await client.OpenAsync())));
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw client.Failure("answers with something other than Redfish; check the address");
        }
    }

    private async Task<string> FindSystemAsync(Resource root)
    {
        if (controller.Address.AbsolutePath.TrimEnd('/').Contains("/Systems/", StringComparison.Ordinal))
        {
            return controller.Address.AbsolutePath;
        }

        var systems = await client.GetAsync(Resource.LinkIn(root["Systems"]) ?? throw client.Failure("lists no systems"));
        var members = systems["Members"]?.AsArray().Select(Resource.LinkIn).ToArray() ?? [];
        return members is [{ } only]
            ? only
            : throw client.Failure($"manages {members.Length} systems; end the address with one of: {string.Join(' ', members.Take(8))}");
    }

    private async Task SetBootAsync(Resource system, string target, Firmware firmware)
    {
        // Some controllers fall back to legacy boot when the mode is left out, some insist on it, and some refuse it.
        var mode = (string?)system["Boot"]?[Mode] ?? (firmware == Firmware.Uefi ? "UEFI" : "Legacy");
        Task PatchAsync(Resource resource) => FirstTakenAsync(
        [
            () => client.PatchAsync(resource, new() { ["Boot"] = new JsonObject { [Enabled] = "Once", [Target] = target, [Mode] = mode } }),
            () => client.PatchAsync(resource, new() { ["Boot"] = new JsonObject { [Enabled] = "Once", [Target] = target } }),
        ]);

        if (Resource.LinkIn(system["@Redfish.Settings"]?["SettingsObject"]) is not { } settings)
        {
            await PatchAsync(system);
            return;
        }

        // Of those that have a resource for pending settings, some want the override there, and ignore or refuse it on the system.
        await FirstTakenAsync([PatchSystemAsync, async () => await PatchAsync(await client.GetAsync(settings))]);

        async Task PatchSystemAsync()
        {
            await PatchAsync(system);
            var boot = (await client.GetAsync(system.Path))["Boot"];
            if (((string?)boot?[Enabled], (string?)boot?[Target]) != ("Once", target))
            {
                throw new RedfishRefusal(400, client.Failure("accepts the boot override, and does not set it").Message);
            }
        }
    }

    private async Task<bool> SwitchAsync(Resource system, PowerAction action)
    {
        if (action != PowerAction.Status && PowerOf(system) == "PoweringOff")
        {
            system = await AwaitOffAsync(system);
        }

        var isOn = PowerOf(system) != "Off";
        await ((action, isOn) switch
        {
            (PowerAction.On or PowerAction.Cycle, false) => ResetAsync(system, Starts),
            (PowerAction.Off, true) => ResetAsync(system, "ForceOff"),
            (PowerAction.Cycle, true) => ResetAsync(system, "ForceRestart", "PowerCycle", "ForceOff", "GracefulRestart"),
            _ => Task.CompletedTask,
        });
        return isOn;
    }

    /// <summary>Uses the first of those types that the controller allows. ForceOff among others stands for off, and then on.</summary>
    private async Task ResetAsync(Resource system, params string[] types)
    {
        var reset = system["Actions"]?["#ComputerSystem.Reset"] ?? throw client.Failure("offers no way to reset its system");
        var allowed = Texts(reset["ResetType@Redfish.AllowableValues"]) ?? await AllowedByAsync((string?)reset["@Redfish.ActionInfo"]);
        var path = (string?)reset["target"] ?? $"{system.Path.TrimEnd('/')}/Actions/ComputerSystem.Reset";
        var usable = Array.FindAll(types, type => allowed?.Contains(type) ?? true);
        if (usable.Length == 0)
        {
            throw client.Failure($"allows none of the resets {string.Join(", ", types)}, only {string.Join(", ", allowed!)}");
        }

        var taken = "";
        await FirstTakenAsync(usable.Select(type => (Func<Task>)(() => client.PostAsync(path, new() { ["ResetType"] = taken = type }))));
        if (taken == "ForceOff" && types.Length > 1)
        {
            // A cancellation from here on must not leave the machine off.
            client.IsCommitted = true;
            await ResetAsync(await AwaitOffAsync(system), Starts);
        }
    }

    private async Task<string?[]?> AllowedByAsync(string? actionInfo)
    {
        try
        {
            var parameters = actionInfo is null ? null : (await client.GetAsync(actionInfo))["Parameters"]?.AsArray();
            return Texts(parameters?.FirstOrDefault(parameter => (string?)parameter?["Name"] == "ResetType")?["AllowableValues"]);
        }
        catch (RedfishRefusal missing) when (missing.Status == 404)
        {
            return null;
        }
    }

    private async Task<Resource> AwaitOffAsync(Resource system)
    {
        for (var started = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(started) < rules.BusyFor;)
        {
            if (await client.GetAsync(system.Path) is var now && PowerOf(now) == "Off")
            {
                return now;
            }

            await Task.Delay(rules.RetryDelay, rules.Cancellation);
        }

        throw client.Failure($"has not turned its machine off after {rules.BusyFor.TotalSeconds:0} seconds");
    }
}
