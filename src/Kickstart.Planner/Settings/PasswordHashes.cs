using System.Text.RegularExpressions;

namespace Kickstart.Planner.Settings;

/// <summary>Tells a password hash, as in crypt(5), from a password and from a placeholder.</summary>
internal static partial class PasswordHashes
{
    public static bool IsHash(string text) => Modular().IsMatch(text) || Des().IsMatch(text);

    /// <summary>Null for a value that is said to be a hash and is none, such as "*" or "locked".</summary>
    public static Password? Usable(Password? password) =>
        password is { IsHashed: true } && !IsHash(password.Text.Reveal()) ? null : password;

    /// <summary>The accounts that the file declares, in the order in which they are set up.</summary>
    public static IEnumerable<(TypedCommand Line, string Name, Password? Password, bool Lock)> Declared(Document document) =>
    [
        .. document.All<UserCommand>().Select(user => (user, user.Name, user.Password, user.Lock)),
        .. document.All<RootPwCommand>().Select(root => (root, "root", root.Password, root.Lock)),
    ];

    /// <summary>The lines that lock an account with a value that is no hash, and do not say that they mean to.</summary>
    public static IEnumerable<(TypedCommand Line, string Name)> LockedByMistake(Document document) => Declared(document)
        .Where(account => account is { Password: not null, Lock: false } && Usable(account.Password) is null)
        .Select(account => (account.Line, account.Name));

    public static IEnumerable<Diagnostic> Check(Document document) =>
    [
        .. LockedByMistake(document).Select(account => SettingsCodes.Account.At(account.Line.SpanOf("--iscrypted"),
            $"the password of {account.Name} is no hash, so the account is locked",
            "make a hash with 'openssl passwd -6', remove --iscrypted, or add --lock")),
        .. Declared(document).Where(account => account is { Password.IsHashed: false, Lock: false }
                && Modular().IsMatch(account.Password.Text.Reveal()) && account.Line.Source.Find("--plaintext") is null)
            .Select(account => SettingsCodes.BadPassword.At(account.Line.Span,
                $"the password of {account.Name} is a hash, and would be set as if it were the password itself",
                "add --iscrypted, or --plaintext if it really is the password")),
    ];

    // A salt is almost any text. The digest's length tells a hash from a sample, or from a paste that was cut.
    [GeneratedRegex(@"\A\$(1\$[^\s:$]*\$[./A-Za-z0-9]{22}|2[abxy]?\$\d\d\$[./A-Za-z0-9]{53}"
        + @"|(5|7|g?y|sm3\w*)(\$[^\s:$]*)+\$[./A-Za-z0-9]{43}|6(\$[^\s:$]*)+\$[./A-Za-z0-9]{86}"
        + @"|(sha1|argon2\w+)(\$[^\s:$]*)+\$[./A-Za-z0-9+]{22,})\z")]
    private static partial Regex Modular();

    // The last character holds only four bits.
    [GeneratedRegex(@"\A[./A-Za-z0-9]{12}[.26AEIMQUYcgkosw]\z")]
    private static partial Regex Des();
}
