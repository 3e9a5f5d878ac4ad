using System.Text.RegularExpressions;

namespace Kickstart.Planner.Settings;

/// <summary><c>authselect</c>, and <c>auth</c> or <c>authconfig</c>.</summary>
internal static partial class Authentication
{
    private const string LoginDefs = "/etc/login.defs";

    /// <summary>Weakest first, as pam_unix spells them.</summary>
    private static readonly string[] Methods = ["des", "bigcrypt", "md5", "sha256", "sha512", "blowfish", "bcrypt", "yescrypt"];

    private static readonly string[] PamFiles = ["/etc/pam.d/common-password", "/etc/pam.d/system-auth", "/etc/pam.d/password-auth"];

    public static void Plan(SettingsDraft draft)
    {
        foreach (var line in draft.Document.All<AuthCommand>())
        {
            var words = line.Tool == "authconfig" ? WithoutHashing(draft, line) : [.. line.Words];
            if (words.Count == 0)
            {
                continue;
            }

            if (draft.Image.Program(line.Tool) is not null && !line.HasSecret)
            {
                // Without --force, authselect leaves alone the files that it has not written itself.
                string[] apply = line.Tool == "authconfig" ? ["--update", "--nostart"] : words.Contains("select") ? ["--force"] : [];
                draft.Run(line.Span, $"Run {line.Tool}", new RunTool(line.Tool, [.. words, .. apply.Except(words)]));
                continue;
            }

            var why = line.HasSecret ? "a secret must not go on a command line" : $"the image has no {line.Tool}";
            draft.Report(words.Find(Protects().IsMatch) is { } word
                ? SettingsCodes.Unprotected.At(line.Span, $"'{word}' cannot be carried out: {why}",
                    $"add the package {line.Tool} to the image; or remove the line, and set this up in %post")
                : SettingsCodes.ImageLacks.At(line.Span, $"'{string.Join(' ', words)}' is not carried out: {why}", "set it up in %post"));
        }
    }

    /// <summary>Carries out the options about hashing, and returns the others.</summary>
    private static List<string> WithoutHashing(SettingsDraft draft, AuthCommand line)
    {
        var words = line.Words.ToList();
        for (var at = words.IndexOf("--passalgo"); at >= 0 && at + 1 < words.Count; at = words.IndexOf("--passalgo"))
        {
            words[at] += $"={words[at + 1]}";
            words.RemoveAt(at + 1);
        }

        var wanted = words.FindLast(word => word.StartsWith("--passalgo=", StringComparison.Ordinal))?.Split('=')[1].ToLowerInvariant()
            ?? (words.Exists(word => word is "--enablemd5" or "--usemd5") ? "md5" : null);
        if (wanted is not null)
        {
            Strengthen(draft, line.Span, wanted);
        }

        return words.FindAll(word => !NeedsNoTool().IsMatch(word));
    }

    private static void Strengthen(SettingsDraft draft, SourceSpan span, string wanted)
    {
        var lines = draft.Lines(LoginDefs);
        var present = ((string[])[$"/usr{LoginDefs}", LoginDefs])
            .SelectMany(file => draft.Image.List($"{file}.d").Select(name => $"{file}.d/{name}").Prepend(file)).SelectMany(draft.Lines)
            .Select(line => EncryptMethod().Match(line)).LastOrDefault(match => match.Success)?.Groups[1].Value ?? "des";
        bool IsWeaker(string method) =>
            Array.IndexOf(Methods, method.ToLowerInvariant()) is >= 0 and var rank && rank < Array.IndexOf(Methods, wanted);
        if (wanted is "sha256" or "sha512" && lines.Length > 0 && IsWeaker(present))
        {
            draft.Write(span, LoginDefs,
                [.. lines.Where(line => !EncryptMethod().IsMatch(line)), $"ENCRYPT_METHOD {wanted.ToUpperInvariant()}"]);
        }
        else if (!wanted.Equals(present, StringComparison.OrdinalIgnoreCase))
        {
            draft.Report(SettingsCodes.HashingStays.At(span, $"the image's password hashing stays, and is not changed to {wanted}"));
        }

        foreach (var file in PamFiles.Where(_ => wanted is "sha256" or "sha512"))
        {
            var rules = draft.Lines(file);
            var stronger = Array.ConvertAll(rules, rule => PamMethod().Replace(rule, old => IsWeaker(old.Value) ? wanted : old.Value));
            if (!stronger.SequenceEqual(rules))
            {
                draft.Write(span, file, stronger);
            }
        }
    }

    // Every system has shadow passwords, and none is made to give them up.
    [GeneratedRegex("^--((enable|use|disable)(md5|shadow)|passalgo=.*|kickstart|update(all)?|nostart)$")]
    private static partial Regex NeedsNoTool();

    // What locks intruders out, and the directories that people's accounts come from.
    [GeneratedRegex("^(?!--disable).*(faillock|smartcard|u2f|nullok|pamaccess|pwhistory)|^(winbind|nis)$"
        + "|^--(pass(min|max)|enable(req|ldap|nis|krb5|sssd|winbind|ipa))")]
    private static partial Regex Protects();

    [GeneratedRegex(@"^\s*ENCRYPT_METHOD\s+(\w+)")]
    private static partial Regex EncryptMethod();

    [GeneratedRegex(@"(?<=^\s*password\s.*pam_unix\.so.*\s)(bigcrypt|md5|sha256)\b")]
    private static partial Regex PamMethod();
}
