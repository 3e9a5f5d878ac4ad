using System.Text.Json.Nodes;

namespace Kickstart.Fleet.Tests;

/// <summary>The mock's machine: its power, its boot override and its virtual drive.</summary>
internal sealed partial class MockController
{
    private const string Settings = $"{SystemPath}/Settings", Manager = $"{Root}/Managers/1";

    private (string Enabled, string Target, string Mode) boot = ("Disabled", "None", "UEFI"), pending;
    private int readingsUntilOff;

    public string Power { get; set; } = "On";

    /// <summary>How many changes it refuses under <see cref="Quirk.BusyInPost"/>.</summary>
    public int BusyFor { get; init; } = 3;

    /// <summary>What the machine was set to boot from when it last started.</summary>
    public string? StartedWith { get; private set; }

    public string? Image { get; set; }

    public TaskCompletionSource Reset { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    private bool HasSettings =>
        Quirk is Quirk.RefusesBootOutsideSettings or Quirk.IgnoresBootOutsideSettings or Quirk.RefusesBootInSettings;

    private string Drives => $"{(Quirk == Quirk.MediaUnderManager ? Manager : SystemPath)}/VirtualMedia";

    private string[] Resets => Quirk switch
    {
        Quirk.NoRestart => ["On", "ForceOff"],
        Quirk.ResetsInActionInfo or Quirk.UnlistedResets => ["ForceOn", "ForceOff", "PowerCycle"],
        _ => ["On", "ForceOff", "ForceRestart"],
    };

    private static string Listed(IEnumerable<string> words) => $"[{string.Join(',', words.Select(word => $"\"{word}\""))}]";

    private void MapSystem()
    {
        Get(SystemPath, DescribeSystem, Quirk switch { Quirk.EmptyETag => "\"\"", Quirk.NeedsETagAndGivesNone => null, _ => "W/\"7\"" });
        Get(Settings, () => """{"Boot":{}}""", "\"8\"");
        Get($"{SystemPath}/ResetActionInfo", () => $$"""{"Parameters":[{"Name":"ResetType","AllowableValues":{{Listed(Resets)}}}]}""");
        Change("PATCH", SystemPath, (body, version) =>
        {
            var wanted = Quirk switch
            {
                Quirk.RejectsWeakETag => "\"7\"",
                Quirk.RejectsAnyETag or Quirk.EmptyETag => "",
                Quirk.NeedsETagAndGivesNone => "*",
                _ => "W/\"7\"",
            };
            var changed = version != wanted ? throw Error(version is "" ? 428 : 412, "Base.1.0.PreconditionFailed")
                : Quirk == Quirk.RefusesBootOutsideSettings ? throw Error(400, "Base.1.0.PropertyNotWritable")
                : Override(body["Boot"]!);
            boot = Quirk == Quirk.IgnoresBootOutsideSettings ? boot : changed;
        });
        Change("PATCH", Settings, (body, version) => pending = version != "\"8\"" ? throw Error(412, "Base.1.0.PreconditionFailed")
            : Quirk == Quirk.RefusesBootInSettings ? throw Error(400, "Base.1.0.PropertyUnknown")
            : Override(body["Boot"]!));
        Change("POST", $"{SystemPath}/Actions/Vendor.Reset", (body, _) => Switch((string)body["ResetType"]!));
    }

    private string DescribeSystem()
    {
        Power = Power == "PoweringOff" && --readingsUntilOff <= 0 ? "Off" : Power;
        var resets = Quirk switch
        {
            Quirk.UnlistedResets => "",
            Quirk.ResetsInActionInfo => $",\"@Redfish.ActionInfo\":\"{SystemPath}/ResetActionInfo\"",
            _ => $",\"ResetType@Redfish.AllowableValues\":{Listed(Resets)}",
        };
        return $$"""
            { "PowerState": "{{Power}}",
              "Boot": { "BootSourceOverrideEnabled": "{{boot.Enabled}}", "BootSourceOverrideTarget": "{{boot.Target}}",
                "BootSourceOverrideMode": "{{boot.Mode}}",
                "BootSourceOverrideTarget@Redfish.AllowableValues":
                  {{Listed(Quirk == Quirk.MediaIsUsbCd ? ["Cd", "UsbCd"] : ["Pxe", "Cd"])}} },
              {{(HasSettings ? $$""" "@Redfish.Settings": { "SettingsObject": { "@odata.id": "{{Settings}}" } }, """ : "")}}
              {{(Quirk == Quirk.MediaUnderManager ? "" : $$""" "VirtualMedia": { "@odata.id": "{{Drives}}" }, """)}}
              "Links": { "ManagedBy": [{ "@odata.id": "{{Manager}}" }] },
              "Actions": { "#ComputerSystem.Reset": { "target": "{{SystemPath}}/Actions/Vendor.Reset" {{resets}} } } }
            """;
    }

    private (string, string, string) Override(JsonNode sent)
    {
        var (enabled, target, mode) =
            ((string)sent["BootSourceOverrideEnabled"]!, (string)sent["BootSourceOverrideTarget"]!,
                (string?)sent["BootSourceOverrideMode"]);
        mode = (Quirk, mode) switch
        {
            (Quirk.BusyInPost, _) when ++refusals <= BusyFor =>
                throw Error(400, "iLO.2.14.UnableToModifyDuringSystemPOST", "The system is in POST."),
            (Quirk.RejectsMode, not null) => throw Error(400, "Base.1.0.PropertyNotWritable"),
            (Quirk.NeedsWholeOverride, null) => throw Error(400, "Base.1.0.PropertyMissing"),
            (Quirk.ResetsOmittedMode, null) => "Legacy",
            _ => mode ?? boot.Mode,
        };
        Done.Enqueue($"boot {enabled} {target} {mode}");
        return (enabled, target, mode);
    }

    private void Switch(string type)
    {
        if (!Resets.Contains(type) || Power != (type is "On" or "ForceOn" ? "Off" : "On"))
        {
            throw Error(Resets.Contains(type) ? 409 : 400, "Base.1.0.ActionNotSupported", $"{type} is not possible now.");
        }

        Done.Enqueue($"reset {type}");
        (Power, readingsUntilOff) = (type != "ForceOff" ? "On" : Quirk == Quirk.NoRestart ? "PoweringOff" : "Off", 3);
        if (Power == "On")
        {
            boot = pending == default ? boot : pending;
            StartedWith = boot.Enabled == "Once" ? $"{boot.Target} {boot.Mode}" : "its disk";
            (boot, pending) = (("Disabled", "None", boot.Mode), default);
            Reset.TrySetResult();
        }
    }

    private void MapMedia()
    {
        Image = Quirk == Quirk.MediaOccupied ? "http://192.0.2.9/old.iso" : null;
        var actions = Quirk == Quirk.MediaByPatch ? "" : $$"""
            "#VirtualMedia.InsertMedia": { "target": "{{Drives}}/2/In" }, "#VirtualMedia.EjectMedia": { "target": "{{Drives}}/2/Out" }
            """;
        Get(Manager, () => $$"""{ "VirtualMedia": { "@odata.id": "{{Drives}}" } }""");
        Get(Drives, () => $$"""{ "Members": [{ "@odata.id": "{{Drives}}/1" }, { "@odata.id": "{{Drives}}/2" }] }""");
        Get($"{Drives}/1", () => """{ "MediaTypes": ["Floppy", "USBStick"] }""");
        Get($"{Drives}/2", () => $$"""{ "MediaTypes": ["CD", "DVD"], "Image": "{{Image}}", "Actions": { {{actions}} } }""");
        Change("POST", $"{Drives}/2/In", (body, _) => Insert(body));
        Change("POST", $"{Drives}/2/Out", (_, _) => Image = null);
        Change("PATCH", $"{Drives}/2", (body, _) => Insert(Quirk == Quirk.MediaByPatch ? body : throw Error(405, "Base.1.0.NotAllowed")));
    }

    private void Insert(JsonNode sent) => Image = (string?)sent[nameof(Image)] switch
    {
        null => null,
        var url when Image is not null || url.Contains("unreachable") => throw Error(500, "Base.1.0.InternalError", $"Cannot mount {url}."),
        _ when Quirk == Quirk.MediaRejectsOptions && sent.AsObject().Count > 1 => throw Error(400, "Base.1.0.ActionParameterUnknown"),
        _ when Quirk == Quirk.MediaNeedsProtocol && sent["TransferProtocolType"] is null =>
            throw Error(400, "Base.1.0.ActionParameterMissing"),
        var url => url,
    };
}
