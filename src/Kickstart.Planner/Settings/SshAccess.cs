namespace Kickstart.Planner.Settings;

/// <summary>Who may log in over SSH.</summary>
internal static class SshAccess
{
    private const string Config = "/etc/ssh/sshd_config";

    public static void Plan(SettingsDraft draft, AccountTable users)
    {
        foreach (var keys in draft.Document.All<SshKeyCommand>().GroupBy(key => key.UserName))
        {
            Authorize(draft, users, keys.Key, [.. keys]);
        }

        if (draft.Document.Last<RootPwCommand>() is { AllowSsh: true } root)
        {
            AllowRoot(draft, root.SpanOf("--allow-ssh"));
        }
    }

    private static void Authorize(SettingsDraft draft, AccountTable users, string name, SshKeyCommand[] keys)
    {
        var span = keys[0].Span;
        if (users.Field(name, 5) is not ['/', ..] home)
        {
            draft.Report(SettingsCodes.Account.At(span, $"the key is not installed: there is no user {name}", $"add 'user --name={name}'"));
            return;
        }

        // A kept home is its user's to fill, and a link there could lead our write to any file of the system.
        var folder = $"{home.TrimEnd('/')}/.ssh";
        var file = $"{folder}/authorized_keys";
        if (draft.IsKept(home) && draft.Image.Resolve(file) != $"{draft.Image.Resolve(home)}/.ssh/authorized_keys")
        {
            draft.Report(SettingsCodes.Account.At(span, $"the key is not installed: {file} leads through a link", "add it in %post"));
            return;
        }

        var present = draft.Lines(file);
        if (keys.Select(key => key.Key.Trim()).Except(present.Select(line => line.Trim())).ToList() is not [_, ..] added)
        {
            return;
        }

        draft.Write(span, file, [.. present, .. added], SettingsDraft.Private);
        if (new[] { folder, file }.Where(path => !draft.Image.Has(path)).ToArray() is [var top, ..] made)
        {
            var owner = $"{users.Field(name, 2)}:{users.Field(name, 3)}";
            draft.Run(span, $"Give {top} to {name}", new RunTool("chown", ["-h", owner, .. made]));
            draft.Run(span, $"Make {top} private", new RunTool("chmod", ["go=", top]));
            Selinux.LabelOnKept(draft, span, top);
        }
    }

    private static void AllowRoot(SettingsDraft draft, SourceSpan span)
    {
        // sshd takes the first value that it reads.
        string[] allow = ["PermitRootLogin yes"];
        var lines = draft.Lines(Config);
        var first = lines.Select(line => line.Trim()).FirstOrDefault(line => line is [not '#', ..]);
        if (first == $"Include {Config}.d/*.conf" || (lines.Length == 0 && draft.Image.Has($"{Config}.d")))
        {
            draft.Write(span, $"{Config}.d/01-permitrootlogin.conf", allow);
        }
        else if (lines.Length > 0)
        {
            draft.Write(span, Config, [.. allow, .. lines], SettingsDraft.Private);
        }
        else
        {
            draft.Lacks(span, $"--allow-ssh has no effect: the image has no {Config}", "add the OpenSSH server to the image");
        }
    }
}
