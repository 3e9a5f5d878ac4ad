namespace Kickstart.Planner.Settings;

/// <summary>
/// Groups, users and passwords. The image's own shadow tools make the changes. For an image without them, such as busybox
/// alone, we write the account files ourselves.
/// </summary>
internal sealed class Accounts
{
    private readonly SettingsDraft draft;
    private readonly AccountTable users, groups, shadow, groupShadow;
    private readonly bool hasTools;
    private readonly HashSet<uint> wantedUids, wantedGids;

    // What needs the accounts to exist.
    private readonly List<Action> afterwards = [];

    private Accounts(SettingsDraft draft)
    {
        this.draft = draft;
        (users, groups) = (new(draft.Lines("/etc/passwd")), new(draft.Lines("/etc/group")));
        (shadow, groupShadow) = (new(draft.Lines("/etc/shadow")), new(draft.Lines("/etc/gshadow")));
        hasTools = draft.Image.Program("useradd") is not null;
        var asked = draft.Document.All<UserCommand>().ToList();
        wantedUids = [.. asked.Select(user => user.Uid ?? KeptOwner(user)?.Uid).OfType<uint>()];
        wantedGids = [.. draft.Document.All<GroupCommand>().Select(group => group.Gid)
            .Concat(asked.SelectMany(user => user.Groups.Select(group => group.Gid).Append(user.Gid ?? KeptOwner(user)?.Gid)))
            .OfType<uint>()];
    }

    public static void Plan(SettingsDraft draft) => new Accounts(draft).Plan();

    /// <summary>Ids are chosen here, so that none goes to an early line when a later line or a kept home needs it.</summary>
    private static uint FreeId(AccountTable table, HashSet<uint> wanted, uint id = 1000)
    {
        while (table.NameOf(id) is not null || wanted.Contains(id))
        {
            id++;
        }

        return id;
    }

    private void Plan()
    {
        foreach (var group in draft.Document.All<GroupCommand>())
        {
            AddGroup(group.Span, group.Name, group.Gid);
        }

        foreach (var user in draft.Document.All<UserCommand>())
        {
            AddUser(user);
            SetPassword(user.Span, user.Name, user.Password, user.Lock);
        }

        if (draft.Document.Last<RootPwCommand>() is { } root)
        {
            SetPassword(root.Span, "root", root.Password, root.Lock);
        }

        if (!hasTools)
        {
            WriteTables();
        }

        afterwards.ForEach(step => step());
        SshAccess.Plan(draft, users);
    }

    private string HomeOf(UserCommand user) => user.HomeDir ?? users.Field(user.Name, 5)
        ?? $"{ShellSettings.Get(draft.Read("/etc/default/useradd"), "HOME")?.TrimEnd('/') ?? "/home"}/{user.Name}";

    /// <summary>A user whose home was kept takes its ids, since its files are not to be changed.</summary>
    private (uint Uid, uint Gid)? KeptOwner(UserCommand user) =>
        !users.Has(user.Name) && draft.IsKept(HomeOf(user)) && draft.Facts.OwnerOf(HomeOf(user)) is { } owner
            && users.NameOf(owner.Uid) is null ? owner : null;

    private uint AddGroup(SourceSpan span, string name, uint? wanted)
    {
        if (groups.IdOf(name) is { } existing)
        {
            if (wanted is not null && wanted != existing)
            {
                draft.Report(SettingsCodes.Account.At(span, $"the group {name} exists already, and keeps its id {existing}",
                    "drop the id, or change it in the image"));
            }

            return existing;
        }

        var gid = wanted ?? FreeId(groups, wantedGids);
        var shared = Shares(span, groups, name, gid);
        groups.Add(name, "x", $"{gid}", "");
        groupShadow.Add(name, "!", "", "");
        RunShadowTool(span, $"Add the group {name}", "groupadd", ["--gid", $"{gid}", .. shared, "--", name]);
        return gid;
    }

    private string[] Shares(SourceSpan span, AccountTable table, string name, uint id)
    {
        if (table.NameOf(id) is not { } other || other == name)
        {
            return [];
        }

        draft.Report(SettingsCodes.Account.At(span, $"{name} shares the id {id} with {other}, and so its files", "give it another id"));
        return ["--non-unique"];
    }

    private void AddUser(UserCommand user)
    {
        var (span, name, home, owner, exists) = (user.Span, user.Name, HomeOf(user), KeptOwner(user), users.Has(user.Name));
        var uid = user.Uid ?? users.IdOf(name) ?? owner?.Uid ?? FreeId(users, wantedUids);
        var gid = (user.Gid ?? owner?.Gid) switch
        {
            { } wanted when groups.NameOf(wanted) is not null => wanted,
            { } wanted => AddGroup(span, name, wanted),
            null when uint.TryParse(users.Field(name, 3), out var present) => present,
            null => groups.IdOf(name) ?? AddGroup(span, name, FreeId(groups, wantedGids, Math.Max(uid, 1000))),
        };
        foreach (var group in user.Groups)
        {
            AddGroup(user.SpanOf("--groups"), group.Name, group.Gid);
            foreach (var table in (AccountTable[])[groups, groupShadow])
            {
                table.Set(group.Name, 3, string.Join(',', (table.Field(group.Name, 3) ?? "").Split(',').Append(name).Except([""])));
            }
        }

        if (user.Shell is not null && !draft.Image.Has(user.Shell))
        {
            draft.Lacks(user.SpanOf("--shell"), $"the image has no {user.Shell}, so {name} cannot log in", "name a shell that it has");
        }

        // Debian's useradd would give a person /bin/sh.
        var shell = user.Shell ?? (exists ? null : draft.Image.Has("/bin/bash") ? "/bin/bash" : "/bin/sh");
        string[] details =
        [
            "--gid", $"{gid}", .. Words.Option("--comment", user.Gecos), .. Words.Option("--shell", shell),
            .. user.Groups.IsEmpty ? [] : Words.Option("--groups", string.Join(',', user.Groups.Select(group => group.Name))),
        ];
        if (exists)
        {
            ChangeUser(user, gid, details);
        }
        else
        {
            var homeFlag = draft.Image.Has(home) ? "--no-create-home" : "--create-home";
            RunShadowTool(span, $"Add the user {name}", "useradd",
                ["--uid", $"{uid}", .. Shares(span, users, name, uid), .. details, "--home-dir", home, homeFlag, "--", name]);
            users.Add(name, "x", $"{uid}", $"{gid}", user.Gecos ?? "", home, shell!);
            WriteHash(name, null, locked: false);
        }

        if (!exists || user.HomeDir is not null)
        {
            afterwards.Add(() => HomeFolder.Prepare(draft, user, home, users.IdOf(name) ?? uid, gid, made: hasTools && !exists));
        }
    }

    private void ChangeUser(UserCommand user, uint gid, string[] details)
    {
        if (user.Uid is { } uid && uid != users.IdOf(user.Name))
        {
            draft.Report(SettingsCodes.Account.At(user.SpanOf("--uid"),
                $"{user.Name} is in the image already, and keeps the id {users.IdOf(user.Name)}", "drop --uid, or change it in the image"));
        }

        // usermod would give a kept home's files the new group.
        if ($"{gid}" != users.Field(user.Name, 3) && draft.IsKept(HomeOf(user)))
        {
            draft.Report(SettingsCodes.Account.At(user.SpanOf("--gid"),
                $"{user.Name} is in the image already and has a kept home, so keeps its group", "drop --gid, or change it in the image"));
            details = details[2..];
        }
        else
        {
            users.Set(user.Name, 3, $"{gid}");
        }

        details = [.. details, .. user.Groups.IsEmpty ? [] : (string[])["--append"], .. Words.Option("--home", user.HomeDir)];
        if (details.Length > 0)
        {
            RunShadowTool(user.Span, $"Change the user {user.Name}", "usermod", [.. details, "--", user.Name]);
        }

        users.Set(user.Name, 4, user.Gecos);
        users.Set(user.Name, 5, user.HomeDir);
        users.Set(user.Name, 6, user.Shell);
    }

    private void SetPassword(SourceSpan span, string name, Password? password, bool locked)
    {
        if (!users.Has(name))
        {
            draft.Lacks(span, $"the image has no account {name} whose password could be set", "add /etc/passwd to the image");
            return;
        }

        var text = password?.Text.Reveal();
        var hashed = password is null || password.IsHashed;
        if (!hasTools && (hashed || locked))
        {
            WriteHash(name, hashed ? text : null, locked);
        }
        else if (password is not null)
        {
            var set = new RunTool("chpasswd", hashed ? ["-e"] : []) { Input = new ToolInput.Hidden(new Secret($"{name}:{text}\n")) };
            afterwards.Add(draft.Image.Program("chpasswd") is not null
                ? () => draft.Run(span, $"Set the password of {name}", set)
                : () => draft.Lacks(span, $"the password of {name} is not set: the image has no chpasswd to hash it",
                    "give the hash from 'openssl passwd -6' with --iscrypted"));
        }

        if (locked)
        {
            afterwards.Add(() => RunShadowTool(span, $"Lock the password of {name}", "usermod", ["--lock", "--", name]));
        }
    }

    private void WriteHash(string name, string? hash, bool locked)
    {
        if (!shadow.Has(name))
        {
            shadow.Add(name, "*", "", "0", "99999", "7", "", "", "");
        }

        users.Set(name, 1, users.Field(name, 1) == "x" ? null : "x");
        shadow.Set(name, 1, locked ? "!" + (hash ?? shadow.Field(name, 1)?.TrimStart('!')) : hash);
    }

    private void RunShadowTool(SourceSpan span, string summary, string tool, ImmutableArray<string> arguments)
    {
        if (hasTools)
        {
            draft.Run(span, summary, new RunTool(tool, arguments));
        }
    }

    private void WriteTables()
    {
        foreach (var (path, table) in new[] { ("/etc/group", groups), ("/etc/passwd", users) }.Where(file => file.Item2.Changed))
        {
            draft.Write(null, path, table.Lines);
        }

        foreach (var (path, table) in new[] { ("/etc/shadow", shadow), ("/etc/gshadow", groupShadow) })
        {
            if (table.Changed && (table == shadow || draft.Image.Has(path)))
            {
                draft.Add(null, $"Write {path}", new WritePrivateFile(path, new Secret(string.Join('\n', table.Lines) + "\n")));
            }
        }
    }
}
