namespace Kickstart.Planner.Settings;

/// <summary>Groups and users.</summary>
internal sealed class Accounts
{
    private const string Sudoers = "/etc/sudoers.d";

    private static readonly string[] AdminGroups = ["sudo", "wheel"];

    private readonly SettingsDraft draft;
    private readonly AccountFiles files;
    private readonly AccountTable users, groups;
    private readonly HashSet<uint> wantedUids, wantedGids;
    private readonly Lazy<HashSet<uint>> keptOwners;

    // What needs the accounts to exist.
    private readonly List<Action> afterwards = [];

    private Accounts(SettingsDraft draft)
    {
        (this.draft, files) = (draft, new AccountFiles(draft));
        (users, groups) = (files.Users, files.Groups);
        keptOwners = new(() => [.. draft.KeptMounts.SelectMany(draft.Image.OwnersOn)]);
        var asked = draft.Document.All<UserCommand>().ToList();
        wantedUids = [.. asked.Select(user => user.Uid ?? KeptOwner(user)?.Uid).OfType<uint>()];
        wantedGids = [.. draft.Document.All<GroupCommand>().Select(group => group.Gid)
            .Concat(asked.SelectMany(user => user.Groups.Select(group => group.Gid).Append(user.Gid ?? KeptOwner(user)?.Gid)))
            .OfType<uint>()];
    }

    public static void Plan(SettingsDraft draft) => new Accounts(draft).Plan();

    /// <summary>Ids are chosen here, so that none goes to an early line when a later line needs it, or kept files have it.</summary>
    private uint FreeId(AccountTable table, HashSet<uint> wanted, uint id = 1000)
    {
        while (table.NameOf(id) is not null || wanted.Contains(id) || keptOwners.Value.Contains(id))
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
        }

        var passwordSteps = new Passwords(draft, files).Plan();
        files.WriteUnlessToolsDo();
        afterwards.Concat(passwordSteps).ToList().ForEach(step => step());
        Empower();
        Logins.Plan(draft, files, SshAccess.AuthorizeKeys(draft, users));
        SshAccess.AllowRoot(draft);
    }

    /// <summary>Distributions call their administrators either sudo or wheel, and a file that says one means whichever it is.</summary>
    private IEnumerable<GroupName> GroupsOf(UserCommand user) => user.Groups.SelectMany(group =>
    {
        if (!AdminGroups.Contains(group.Name))
        {
            return [group];
        }

        var inImage = new AccountTable(draft.Lines("/etc/group"));
        var candidates = AdminGroups.Prepend(group.Name).ToList();
        var admins = candidates.Find(MayUseSudo) ?? candidates.Find(inImage.Has) ?? group.Name;
        var isWantedToo = inImage.Has(group.Name) || draft.Document.All<GroupCommand>().Any(line => line.Name == group.Name);
        return admins == group.Name ? [group] : isWantedToo ? [group, new(admins, null)] : new[] { new GroupName(admins, null) };
    }).DistinctBy(group => group.Name);

    private bool MayUseSudo(string group) => draft.Image.List(Sudoers).Select(name => $"{Sudoers}/{name}")
        .Concat(["/etc/sudoers", "/usr/etc/sudoers"]).SelectMany(draft.Lines)
        .Any(line => line.TrimStart().Split(' ', '\t')[0] == $"%{group}");

    /// <summary>Arch and Alpine ship their rule as a comment. With root locked, the machine would have no administrator.</summary>
    private void Empower()
    {
        var (user, group) = draft.Document.All<UserCommand>()
            .SelectMany(line => GroupsOf(line).Select(each => (line, each.Name))).FirstOrDefault(each => AdminGroups.Contains(each.Name));
        if (user is null || AdminGroups.Any(MayUseSudo) || draft.Image.Program("doas") is not null)
        {
            return;
        }

        if (draft.Image.Program("sudo") is not null && draft.Image.Has(Sudoers))
        {
            draft.Write(user.SpanOf("--groups"), $"{Sudoers}/kickstart", [$"%{group} ALL=(ALL:ALL) ALL"], (UnixFileMode)0b100_100_000);
        }
        else if (draft.Document.Last<RootPwCommand>() is null)
        {
            draft.Lacks(user.SpanOf("--groups"), $"{user.Name} cannot become root: the image has no sudo, and root is locked",
                "add sudo to the image, or a 'rootpw' line");
        }
    }

    private string HomeOf(UserCommand user) => user.HomeDir ?? users.Field(user.Name, 5)
        ?? $"{ShellSettings.Get(draft.Read("/etc/default/useradd"), "HOME")?.TrimEnd('/') ?? "/home"}/{user.Name}";

    /// <summary>A user whose home was kept takes its ids, since its files are not to be changed.</summary>
    private (uint Uid, uint Gid)? KeptOwner(UserCommand user) =>
        !users.Has(user.Name) && draft.IsKept(HomeOf(user)) && draft.Image.OwnerOf(HomeOf(user)) is { } owner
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
        files.GroupShadow.Add(name, "!", "", "");
        files.RunTool(span, $"Add the group {name}", "groupadd", ["--gid", $"{gid}", .. shared, "--", name]);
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
        var further = GroupsOf(user).ToList();
        foreach (var group in further)
        {
            AddGroup(user.SpanOf("--groups"), group.Name, group.Gid);
            foreach (var table in (AccountTable[])[groups, files.GroupShadow])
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
            .. further.Count == 0 ? [] : Words.Option("--groups", string.Join(',', further.Select(group => group.Name))),
        ];
        if (exists)
        {
            ChangeUser(user, gid, details);
        }
        else
        {
            var homeFlag = draft.Image.Has(home) ? "--no-create-home" : "--create-home";
            files.RunTool(span, $"Add the user {name}", "useradd",
                ["--uid", $"{uid}", .. Shares(span, users, name, uid), .. details, "--home-dir", home, homeFlag, "--", name]);
            users.Add(name, "x", $"{uid}", $"{gid}", user.Gecos ?? "", home, shell!);
            files.SetHash(name, Passwords.LockedHash(draft.Document, name));
        }

        if (!exists || user.HomeDir is not null)
        {
            afterwards.Add(() => HomeFolder.Prepare(draft, user, home, users.IdOf(name) ?? uid, gid, made: files.HasTools && !exists));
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
            files.RunTool(user.Span, $"Change the user {user.Name}", "usermod", [.. details, "--", user.Name]);
        }

        users.Set(user.Name, 4, user.Gecos);
        users.Set(user.Name, 5, user.HomeDir);
        users.Set(user.Name, 6, user.Shell);
    }
}
