using System.Buffers;
using System.Text.RegularExpressions;

namespace Kickstart.Parser.Syntax;

/// <summary>Finds secrets in text that no option declares to be one.</summary>
internal static partial class SecretText
{
    public const string Mask = "********";

    // The ends of "passphrase" and "password" survive most typos.
    private static readonly SearchValues<string> Names = SearchValues.Create(
        ["phrase", "sword", "passwd", "secret", "token", "bindpw", "wpakey", "wepkey"], StringComparison.OrdinalIgnoreCase);

    // Short, so that they still match a misspelt name.
    private static readonly SearchValues<string> Hints = SearchValues.Create(
        ["pas", "phrase", "word", "secret", "token", "pw", "key", "iscrypted", "plaintext"], StringComparison.OrdinalIgnoreCase);

    // What other programs call an option that takes a secret. In a whole line, these would match too much.
    private static readonly SearchValues<string> OptionHints = SearchValues.Create(
        ["pin", "psk", "psw", "wpa", "wep", "otp", "auth", "cred", "crypt", "luks", "lock", "hash", "code", "login", "bearer"],
        StringComparison.OrdinalIgnoreCase);

    /// <summary>The one range of a word that holds a URL's credentials, and the one from a query or a "password=" on.</summary>
    public static (Range Credentials, Range Tail) Find(ReadOnlySpan<char> word)
    {
        var credentials = word.Contains('@') ? Credentials(word) : default;
        var tail = word.Length;
        if (word.IndexOf("://") is >= 0 and var scheme && Math.Max(scheme, credentials.End.Value) is var from
            && word[from..].IndexOf('?') is >= 0 and var query)
        {
            tail = from + query + 1;
        }

        for (var at = 0; at < tail && word[at..].IndexOfAny(Names) is >= 0 and var found;)
        {
            var start = at + found;
            at = EndOfName(word, start);
            if (at < word.Length && (word[at] is '=' or ':' || (word[at] == ' ' && word[..start].EndsWith("-"))))
            {
                tail = Math.Min(tail, at + 1);
            }
        }

        return tail <= credentials.End.Value
            ? (default, Math.Min(tail, credentials.Start.Value)..word.Length)
            : (credentials, tail..word.Length);
    }

    public static string Redact(string word)
    {
        var (credentials, tail) = Find(word);
        var kept = tail.Start.Value < word.Length ? word[..tail.Start] + Mask : word;
        return credentials.End.Value > 0 ? kept[..credentials.Start] + Mask + kept[credentials.End..] : kept;
    }

    /// <summary>Drops only what surely is a secret. A message may hide too much, but an id must not.</summary>
    public static string WithoutSecrets(string word)
    {
        var credentials = word.Contains('@') ? Credentials(word) : default;
        return NamedSecret().Replace(word[..credentials.Start] + word[credentials.End..], "$1");
    }

    public static bool NamesASecret(string text) => text.AsSpan().ContainsAny(Names);

    /// <summary>Whether the name of an option that we do not have suggests that its value is a secret. So may any short one: -p.</summary>
    public static bool NamesCredentials(string option) => option.TrimStart('-').Length < 3 || option.AsSpan().ContainsAny(OptionHints);

    /// <summary>Whether a word is written as options are. With digits and no value, it is more like a password.</summary>
    public static bool IsOptionName(string name, bool hasValue) =>
        OptionName().IsMatch(name) && (hasValue || !name.AsSpan().ContainsAnyInRange('0', '9'));

    /// <summary>Whether a value is written as keywords, paths and sizes are.</summary>
    public static bool IsPlainValue(string value) => PlainValue().IsMatch(value);

    /// <summary>Where the first word that hints at a secret ends, or -1.</summary>
    public static int AfterHint(ReadOnlySpan<char> text) => text.IndexOfAny(Hints) is >= 0 and var at ? EndOfName(text, at) : -1;

    public static int EndOfName(ReadOnlySpan<char> text, int at)
    {
        while (at < text.Length && (char.IsAsciiLetter(text[at]) || text[at] is '-' or '_'))
        {
            at++;
        }

        return at;
    }

    private static Range Credentials(ReadOnlySpan<char> word)
    {
        // The at sign before a container image's digest ends no password.
        word = word.IndexOf("@sha256:") is >= 0 and var digest && word.Contains("docker://", StringComparison.OrdinalIgnoreCase)
            ? word[..digest]
            : word;
        if (!word.Contains('@'))
        {
            return default;
        }

        // A proxy may lack its scheme, and a password may hold a slash or an at sign that should have been escaped.
        var (end, scheme) = (word.LastIndexOf('@'), word.IndexOf("://"));
        var hasScheme = scheme >= 0 && scheme < end;
        var start = hasScheme ? scheme + 3 : word.StartsWith("--") ? word[..end].IndexOf('=') + 1 : 0;
        var authority = word[start..end].IndexOf('/') is >= 0 and var slash ? word.Slice(start, slash) : word[start..end];
        var hasPassword = authority.Contains(':') && (hasScheme || !authority.Contains(' '));
        return hasPassword || (hasScheme && authority.Length == end - start) ? start..end : default;
    }

    [GeneratedRegex("((?:phrase|sword|passwd|secret|token|bindpw|wpakey|wepkey)(?:[-_]?key)?[=:])[^,&;]*", RegexOptions.IgnoreCase)]
    private static partial Regex NamedSecret();

    [GeneratedRegex(@"\A--[a-z][a-z0-9_-]{0,30}\z")]
    private static partial Regex OptionName();

    [GeneratedRegex(@"\A(?:[a-z0-9/.,_%-]{0,24}|[0-9.]{1,9}[KMGT]i?B?)\z")]
    private static partial Regex PlainValue();
}
