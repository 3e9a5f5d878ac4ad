namespace Kickstart.Planner.Settings;

/// <summary>Sets the passwords that the file gives, and locks those that nobody has chosen for this machine.</summary>
internal sealed class Passwords(SettingsDraft draft, AccountFiles files)
{
    /// <summary>Stands in the tables for a hash that the image's chpasswd will make.</summary>
    private const string ToBeHashed = "$";

    private readonly List<Action> steps = [];

    /// <summary>What a locked account has for a hash. Without PAM, sshd refuses even the keys of one that has "!".</summary>
    public static string LockedHash(Document document, string name) =>
        document.All<SshKeyCommand>().Any(key => key.UserName == name) ? "*" : "!";

    /// <summary>Changes the tables, and returns the steps that must follow once those are written.</summary>
    public List<Action> Plan()
    {
        var declared = PasswordHashes.Declared(draft.Document).ToList();
        foreach (var (line, name, password, locked) in declared)
        {
            if (!files.Users.Has(name))
            {
                draft.Lacks(line.Span, $"the image has no account {name} whose password could be set", "add /etc/passwd to the image");
            }
            else if (PasswordHashes.Usable(password) is { } usable)
            {
                Set(line.Span, name, usable, locked);
            }
            else
            {
                Lock(line.Span, name);
            }
        }

        // Every machine that is made from the image would share the password that it has.
        if (files.HashOf("root") is "" || (declared.Count > 0 && declared.TrueForAll(account => account.Name != "root")))
        {
            Lock(null, "root");
        }

        return steps;
    }

    private void Lock(SourceSpan? span, string name)
    {
        if (files.HashOf(name) is not (null or ['!' or '*', ..]))
        {
            var hash = LockedHash(draft.Document, name);
            files.SetHash(name, hash);
            steps.Add(() => files.RunTool(span, $"Lock the password of {name}", "usermod", ["--password", hash, "--", name]));
        }
    }

    private void Set(SourceSpan span, string name, Password password, bool locked)
    {
        var (text, mark) = (password.Text.Reveal(), locked ? "!" : "");
        if (!files.HasTools && (password.IsHashed || locked))
        {
            files.SetHash(name, mark + (password.IsHashed ? text : ""));
            return;
        }

        if (draft.Image.Program("chpasswd") is null)
        {
            draft.Lacks(span, $"the password of {name} is not set: the image has no chpasswd to hash it",
                "give the hash from 'openssl passwd -6' with --iscrypted");
            Lock(span, name);
            return;
        }

        files.SetHash(name, mark + ToBeHashed);
        steps.Add(() => draft.Run(span, $"Set the password of {name}",
            new RunTool("chpasswd", password.IsHashed ? ["-e"] : []) { Input = new ToolInput.Hidden(new Secret($"{name}:{text}\n")) }));
        if (locked)
        {
            steps.Add(() => files.RunTool(span, $"Lock the password of {name}", "usermod", ["--lock", "--", name]));
        }
    }
}
