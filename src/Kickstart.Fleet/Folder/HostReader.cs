using System.Text.RegularExpressions;
using Variables = System.Collections.Immutable.ImmutableSortedDictionary<string, string>;

namespace Kickstart.Fleet.Folder;

/// <summary>Gives a host's fields their meaning, whichever file they came from.</summary>
internal sealed partial class HostReader(
    string root, Fields fleet, IReadOnlyDictionary<string, (Profile Profile, Fields Fields)> profiles, Findings findings)
{
    public static readonly string[] Keys =
        ["mac", "serial", "uuid", "profile", "tags", "inventory", "installer-arguments", .. ControllerReader.Keys];

    private const int ProfilesShown = 50;

    private readonly string[] installing =
        [.. profiles.Where(known => known.Value.Profile.Kickstart is not null).Select(known => known.Key)];

    // Hosts share what they inherit, or many variables for many hosts would take the product of the two.
    private readonly Dictionary<string, Variables> byProfile = Inherited(fleet, profiles);
    private readonly Fields fleet = fleet;
    private readonly List<(string Kind, Value Value)> placeholders = [];

    /// <summary>One for each placeholder that was passed over, since a whole rack may have the same.</summary>
    public IEnumerable<Diagnostic> PlaceholderWarnings =>
        from found in placeholders
        group found.Value by (found.Kind, found.Value.Text) into alike
        select FleetCodes.Placeholder.At(alike.First().Span,
            $"the {alike.Key.Kind} '{Wording.Printable(alike.Key.Text)}' is a placeholder that many machines share, "
            + "so it identifies nothing" + (alike.Count() > 1 ? $" (here and for {alike.Count() - 1} more)" : ""),
            "remove it; the host is known by what else it states");

    public static bool IsName(string text) => PlainName().IsMatch(text);

    public static bool IsVariableName(string text) => VariableName().IsMatch(text);

    /// <summary>Names of hosts, profiles and tags go into URLs, boot scripts and metrics as they are.</summary>
    public static string? Name(Fields fields, Value name) => PlainName().IsMatch(name.Text)
        ? name.Text
        : fields.Reject(name, $"'{name.Text}' cannot be a name",
            "use up to 253 letters, digits, dots, dashes and underscores, starting with a letter or digit");

    public static void CheckVariables(Fields fields)
    {
        foreach (var (name, _) in fields.Variables.Where(variable => !VariableName().IsMatch(variable.Name.Text)))
        {
            fields.Reject(name, $"'{name.Text}' cannot be a variable's name",
                "use letters, digits and underscores, starting with a letter");
        }
    }

    public Host? Read(Value name, Fields fields)
    {
        CheckVariables(fields);
        if (Name(fields, name) is null || ProfileOf(name.Text, fields) is not { } profile)
        {
            return null;
        }

        var (serial, uuid) = SerialAndUuid(name, fields);
        var inherited = byProfile[profile.Name];
        var variables = With(inherited.ContainsKey("hostname") ? inherited : inherited.Add("hostname", name.Text), fields);
        return new Host(name.Text, profile, fields.Span)
        {
            Macs = [.. fields.List("mac", ',', ';').Select(mac => MachineIdentity.ParseMac(mac.Text)
                ?? fields.Reject(mac, $"'{mac.Text}' is not a MAC address", "write it as 52:54:00:12:34:56")).OfType<string>().Distinct()],
            Serial = serial is null ? null : ReadSerial(fields, serial),
            Uuid = uuid is null ? null : ReadUuid(fields, uuid),
            Tags = [.. fields.List("tags", ',', ';').Select(tag => Name(fields, tag)).OfType<string>()],
            Variables = variables,
            InventoryFile = fields.Optional("inventory") is { } inventory ? Path.Combine(root, inventory.Text) : null,
            Controller = new ControllerReader(root, fleet, fields).Read(),
            Arguments = profile.Arguments.AddRange(FleetReader.ReadArguments(fields, "installer-arguments")),
        };
    }

    private static Dictionary<string, Variables> Inherited(
        Fields fleet, IReadOnlyDictionary<string, (Profile Profile, Fields Fields)> profiles)
    {
        var common = With(ImmutableSortedDictionary.Create<string, string>(StringComparer.Ordinal), fleet);
        return profiles.ToDictionary(entry => entry.Key, entry => With(common, entry.Value.Fields));
    }

    private static Variables With(Variables inherited, Fields fields) =>
        inherited.SetItems(fields.Variables.Select(variable => KeyValuePair.Create(variable.Name.Text, variable.Text)));

    private static string? ReadSerial(Fields fields, Value serial) => RoundedNumber().IsMatch(serial.Text)
        ? fields.Reject(serial, $"the serial '{serial.Text}' is a number that a spreadsheet rounded",
            "format the column as text and enter it again")
        : serial.Text;

    private static string? ReadUuid(Fields fields, Value uuid) => MachineIdentity.ParseUuid(uuid.Text)
        ?? fields.Reject(uuid, $"'{uuid.Text}' is not a machine's UUID",
            "copy it from 'kickstart-fleet status' or 'dmidecode -s system-uuid'");

    /// <summary>Leaves out placeholders, and requires that something still identifies the host.</summary>
    private (Value? Serial, Value? Uuid) SerialAndUuid(Value name, Fields fields)
    {
        var (serial, uuid) = (fields.Optional("serial"), fields.Optional("uuid"));
        var passedOver = new List<(string Kind, Value Value)>();
        if (serial is not null && Placeholders.IsSerial(serial.Text))
        {
            passedOver.Add(("serial", serial));
            serial = null;
        }

        if (uuid is not null && (Guid.TryParse(uuid.Text, out var parsed) ? Placeholders.IsUuid(parsed) : Placeholders.IsSerial(uuid.Text)))
        {
            passedOver.Add(("UUID", uuid));
            uuid = null;
        }

        if (fields.List("mac").Any() || (serial ?? uuid) is not null)
        {
            placeholders.AddRange(passedOver);
        }
        else if (passedOver is [var (kind, value), ..])
        {
            fields.Reject(value,
                $"the {kind} '{value.Text}' is a placeholder that many machines share, so nothing identifies '{name.Text}'",
                "give it the MAC address of the card that it boots from, as 'mac'");
        }
        else
        {
            fields.Reject(name, $"nothing tells which machine '{name.Text}' is", "give it a mac, a serial or a uuid");
        }

        return (serial, uuid);
    }

    private Profile? ProfileOf(string host, Fields fields)
    {
        var name = fields.Optional("profile");
        if (name is null ? installing.Length == 1 : profiles.GetValueOrDefault(name.Text).Profile?.Kickstart is not null)
        {
            return profiles[name?.Text ?? installing[0]].Profile;
        }

        findings.Add(FleetCodes.UnknownProfile.At(name?.Span ?? fields.Span,
            name is null ? $"'{host}' names no profile" : $"no profile with a kickstart file is named '{Wording.Printable(name.Text)}'",
            installing.Length == 0
                ? $"add one with a 'kickstart' under 'profiles' in {FleetReader.MainFile}"
                : $"the profiles are: {Wording.Printable(string.Join(", ", installing.Take(ProfilesShown)))}"));
        return null;
    }

    [GeneratedRegex(@"\A[A-Za-z0-9][A-Za-z0-9._-]{0,252}\z")]
    private static partial Regex PlainName();

    [GeneratedRegex(@"\A[A-Za-z_][A-Za-z0-9_]*\z")]
    private static partial Regex VariableName();

    [GeneratedRegex(@"\A\d([.,]\d+)?E\+\d+\z")]
    private static partial Regex RoundedNumber();
}
