namespace Kickstart.Planner.Settings;

/// <summary>Who may log in over SSH.</summary>
internal static class SshAccess
{
    private const string Config = "/etc/ssh/sshd_config";

    /// <summary>Returns the users for whom a whole key is installed.</summary>
    /// <param name="users">Null for those that the system has now.</param>
    public static List<string> AuthorizeKeys(SettingsDraft draft, AccountTable? users) =>
    [
        .. draft.Document.All<SshKeyCommand>().Where(key => draft.IsDue(key.UserName)).GroupBy(key => key.UserName)
            .Where(keys => Authorize(draft, users ?? new(draft.Lines("/etc/passwd")), keys.Key, [.. keys]))
            .Where(keys => keys.Any(PublicKeys.IsWhole)).Select(keys => keys.Key),
    ];

    /// <summary>The users whom %post adds, and who then get a whole key.</summary>
    public static IEnumerable<string> KeyedAfterPost(SettingsDraft draft) => draft.Document.All<SshKeyCommand>()
        .Where(key => !draft.IsDue(key.UserName) && PublicKeys.IsWhole(key)).Select(key => key.UserName).Distinct();

    public static void AllowRoot(SettingsDraft draft)
    {
        if (draft.Document.Last<RootPwCommand>() is { AllowSsh: true } root
            && !TrySet(draft, root.SpanOf("--allow-ssh"), "PermitRootLogin", "yes"))
        {
            draft.Lacks(root.SpanOf("--allow-ssh"), $"--allow-ssh has no effect: the image has no {Config}",
                "add the OpenSSH server to the image");
        }
    }

    /// <summary>The ports that the new system's sshd listens on, where it is told any.</summary>
    public static IEnumerable<ushort> Ports(SettingsDraft draft) =>
        ImagePorts(draft).Union(draft.Installer.SshServer is { } kept ? [kept.Port] : []);

    public static IEnumerable<ushort> ImagePorts(SettingsDraft draft) =>
        Values(draft, "Port").Where(port => ushort.TryParse(port, out _)).Select(ushort.Parse);

    /// <summary>What the image gives a setting outside its Match blocks. sshd takes the first value that it reads.</summary>
    public static IEnumerable<string> Values(SettingsDraft draft, string setting) =>
        from file in draft.Image.List($"{Config}.d").Where(name => name.EndsWith(".conf", StringComparison.Ordinal))
            .Select(name => $"{Config}.d/{name}").Append(Config)
        from words in draft.Lines(file).Select(line => line.Split([' ', '\t', '='], StringSplitOptions.RemoveEmptyEntries))
            .TakeWhile(words => !"Match".Equals(words.FirstOrDefault(), StringComparison.OrdinalIgnoreCase))
        where words is [var key, _, ..] && key.Equals(setting, StringComparison.OrdinalIgnoreCase)
        select words[1];

    /// <summary>Puts a setting before the image's own. False when the image has no configuration for sshd.</summary>
    public static bool TrySet(SettingsDraft draft, SourceSpan? span, string setting, string value)
    {
        var lines = draft.Lines(Config);
        var first = lines.Select(line => line.Trim()).FirstOrDefault(line => line is [not '#', ..]);
        var takesDropIns = first == $"Include {Config}.d/*.conf" || (lines.Length == 0 && draft.Image.Has($"{Config}.d"));
        if (takesDropIns)
        {
            draft.Write(span, $"{Config}.d/01-{setting.ToLowerInvariant()}.conf", [$"{setting} {value}"]);
        }
        else if (lines.Length > 0)
        {
            draft.Write(span, Config, [$"{setting} {value}", .. lines], SettingsDraft.Private);
        }

        return takesDropIns || lines.Length > 0;
    }

    private static bool Authorize(SettingsDraft draft, AccountTable users, string name, SshKeyCommand[] keys)
    {
        var span = keys[0].Span;
        if (users.Field(name, 5) is not ['/', ..] home)
        {
            draft.Report(SettingsCodes.NoSuchUser.At(span, $"there will be no user {name} for this key", draft.IsAfterPost
                ? "let %post add that user, as its --provides says"
                : $"add 'user --name={name}', or if %post adds that user, write '%post --provides={name}'"));
            return false;
        }

        // A kept home is its user's to fill, and a link there could lead our write to any file of the system.
        var folder = $"{home.TrimEnd('/')}/.ssh";
        var file = $"{folder}/authorized_keys";
        if (draft.IsKept(home) && draft.Image.Resolve(file) != $"{draft.Image.Resolve(home)}/.ssh/authorized_keys")
        {
            draft.Report(SettingsCodes.Account.At(span, $"the key is not installed: {file} leads through a link", "add it in %post"));
            return false;
        }

        draft.Append(span, file, keys.Select(key => key.Key.Trim()), SettingsDraft.Private);
        if (new[] { folder, file }.Where(path => !draft.Image.Has(path)).ToArray() is [var top, ..] made)
        {
            var owner = $"{users.Field(name, 2)}:{users.Field(name, 3)}";
            draft.Run(span, $"Give {top} to {name}", new RunTool("chown", ["-h", owner, .. made]));
            draft.Run(span, $"Make {top} private", new RunTool("chmod", ["go=", top]));
            Selinux.LabelOnKept(draft, span, top);
        }

        return true;
    }
}
