namespace Kickstart.Planner.Settings;

/// <summary>An account with a shell, and what lets it in: "password", "empty password" or "SSH key".</summary>
internal sealed record Login(string Name, ImmutableArray<string> Ways)
{
    public override string ToString() => $"{Name} ({(Ways.IsEmpty ? "locked" : string.Join(", ", Ways))})";
}

/// <summary>Who can log in to the new system.</summary>
internal static class Logins
{
    public const string ByPassword = "password", ByKey = "SSH key";

    private static readonly string[] NoShells = ["nologin", "false", "sync", "halt", "shutdown"];

    public static ImmutableArray<Login> OfImage(SettingsDraft draft) => Of(draft, new AccountFiles(draft), []);

    /// <summary>What the file alone says.</summary>
    public static string Intention(Document document)
    {
        var declared = PasswordHashes.Declared(document).ToList();
        var logins = declared.Where(account => !account.Lock && PasswordHashes.Usable(account.Password) is not null)
            .Select(account => (account.Name, Way: ByPassword))
            .Concat(document.All<SshKeyCommand>().Where(PublicKeys.IsWhole).Select(key => (Name: key.UserName, Way: ByKey)))
            .Distinct().GroupBy(each => each.Name, (name, ways) => new Login(name, [.. ways.Select(each => each.Way)]));
        return "Can log in: " + Wording.Join(", and ", string.Join(", ", logins), declared.Count == 0
            ? "whoever can in the image"
            : "any other account of the image" + (declared.Exists(account => account.Name == "root") ? "" : " but root, which is locked"));
    }

    /// <param name="withKeys">The users whose keys from the file are installed.</param>
    public static void Plan(SettingsDraft draft, AccountFiles files, IReadOnlyCollection<string> withKeys)
    {
        var logins = Of(draft, files, withKeys);
        RemoteAccess.Plan(draft, logins);
        List<string> ways =
        [
            .. logins.Where(login => !login.Ways.IsEmpty).Select(login => $"{login}"),
            .. SshAccess.KeyedAfterPost(draft).Select(name => $"{name} ({ByKey}, after %post)"),
        ];
        if (CloudInit.Runs(draft))
        {
            ways.Add("whoever cloud-init is told of");
        }

        draft.Notes.Add($"Can log in: {(ways.Count == 0 ? "nobody" : string.Join(", ", ways))}");
        if (ways.Count > 0 || !files.Users.Has("root"))
        {
            return;
        }

        draft.Report(PasswordHashes.LockedByMistake(draft.Document).FirstOrDefault() is ({ } line, var locked)
            ? SettingsCodes.BadPassword.At(line.SpanOf("--iscrypted"), $"nobody could log in: the password of {locked} is no hash",
                "make a hash with 'openssl passwd -6'; or add --lock, if that is meant or %post gives a way in")
            : SettingsCodes.NoLogin.At(draft.Document.Last<LiveImgCommand>()?.Span,
                $"nobody can log in to the new system{(draft.Document.HasPost ? ", unless %post gives a way in" : "")}",
                "add 'rootpw', or a 'user' with a password or an 'sshkey'"));
    }

    private static ImmutableArray<Login> Of(SettingsDraft draft, AccountFiles files, IReadOnlyCollection<string> withKeys)
    {
        var hasServer = draft.Image.Program("sshd") is not null || draft.Image.Program("dropbear") is not null;
        IEnumerable<string> Ways(string name) => new[]
        {
            files.HashOf(name) switch { "" => "empty password", null or ['!' or '*', ..] or "x" => null, _ => ByPassword },
            hasServer && (withKeys.Contains(name) || draft.Image.HasContent($"{files.Users.Field(name, 5)}/.ssh/authorized_keys"))
                ? ByKey
                : null,
        }.OfType<string>();

        return
        [
            .. files.Users.Names.Where(name => files.Users.Field(name, 6) is { } shell && !NoShells.Contains(Path.GetFileName(shell)))
                .Select(name => new Login(name, [.. Ways(name)])),
        ];
    }
}
