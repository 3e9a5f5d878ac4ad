using System.Text.RegularExpressions;

namespace Kickstart.Planner.Settings;

/// <summary>Keeps the image's cloud-init from undoing what the file has set. All else that it is told, it still does.</summary>
internal static partial class CloudInit
{
    private const string Main = "/etc/cloud/cloud.cfg", DropIns = "/etc/cloud/cloud.cfg.d";

    /// <summary>How the network files begin that it wrote on the machine that the image was made on.</summary>
    public const string NetworkFilePrefix = "50-cloud-init";

    public static bool Runs(SettingsDraft draft) =>
        draft.Image.Program("cloud-init") is not null && !draft.Image.Has("/etc/cloud/cloud-init.disabled");

    public static void Plan(SettingsDraft draft)
    {
        if (!Runs(draft))
        {
            return;
        }

        var document = draft.Document;
        var usable = PasswordHashes.Declared(document).Where(each => !each.Lock && PasswordHashes.Usable(each.Password) is not null);
        string?[] lines =
        [
            // The install has made fresh ones.
            "ssh_deletekeys: false",
            HostNameAndIds.NameOf(draft) is null ? null : "preserve_hostname: true\nmanage_etc_hosts: false",
            document.Last<LangCommand>() is null ? null : "locale: false",
            document.Last<RootPwCommand>() is { AllowSsh: true } ? "ssh_pwauth: true" : null,

            // It would turn a key of root's that the data source has too into one that only prints a notice.
            document.All<SshKeyCommand>().Any(key => key.UserName == "root") ? "disable_root: false" : null,

            // It locks its default user, also one that exists.
            usable.Any(each => DefaultUsers(draft).Contains(each.Name)) ? "system_info:\n  default_user:\n    lock_passwd: false" : null,
        ];
        draft.Write(null, $"{DropIns}/99_zz-kickstart.cfg", lines.OfType<string>());
    }

    public static void LeaveNetworkAlone(SettingsDraft draft, SourceSpan span)
    {
        if (Runs(draft))
        {
            draft.Write(span, $"{DropIns}/99_zz-kickstart-network.cfg", ["network:", "  config: disabled"]);
        }
    }

    private static IEnumerable<string> DefaultUsers(SettingsDraft draft) =>
        draft.Image.List(DropIns).Select(name => $"{DropIns}/{name}").Append(Main)
            .SelectMany(file => DefaultUser().Matches(draft.Read(file))).Select(match => match.Groups[1].Value);

    [GeneratedRegex("""default_user:(?s:.*?)\bname: *["']?([\w.-]+)""")]
    private static partial Regex DefaultUser();
}
