namespace Kickstart.Parser;

/// <summary>Decides what of a statement may be shown. A line at fault is just where a secret turns up in an unexpected place.</summary>
internal static class Masker
{
    /// <summary>Hides the secrets of a known command, and says whether it ends where one was still due.</summary>
    public static bool HideSecrets(Statement statement, CommandSpec spec, List<Token> tokens)
    {
        var (nearSecret, due) = (false, spec.HasSecretArgument);
        foreach (var token in tokens)
        {
            if (token.Name is null)
            {
                // In a command whose words we do not know, the one after "--password" is its value.
                token.MayBeSecret =
                    nearSecret && (spec.FreeForm ? !token.Value!.StartsWith('-') : !StorageWords.LooksLikeStorage(token.Value!));
                var redacted = HideValue(statement, token, whole: spec.HasSecretArgument || token.MayBeSecret);
                nearSecret = spec.FreeForm
                    ? token.Value!.StartsWith('-') && SecretText.AfterHint(token.Value) >= 0
                    : nearSecret || redacted;
                due = false;
            }
            else if (token.Option is { } option)
            {
                // A flag's value is a mistake, as in --iscrypted=HASH.
                var redacted = HideValue(statement, token, whole: option.IsSecret || option.Kind is null);
                nearSecret = redacted || option.IsSecret || option.IsNearSecret;
                due = option.IsSecret ? string.IsNullOrEmpty(token.Value) : due && spec.HasSecretArgument;
            }
            else
            {
                nearSecret = HideUnknownOption(statement, spec, token, nearSecret || spec.HasSecretArgument);
            }
        }

        return due;
    }

    /// <summary>Hides much of a line that could not be read, and returns its keyword if that may be shown.</summary>
    public static string? HideAllThatMayBeSecret(Statement statement, CommandSpec? nearest, bool hasTextFaults, bool secretWasDue)
    {
        var keyword = statement.Words[0];
        var text = statement.Source.Text.AsSpan(0, statement.End);
        var nameEnd = SecretText.EndOfName(text, keyword.Start + (text[keyword.Start] == '%' ? 1 : 0));
        var isName = nameEnd == keyword.End || (nameEnd < keyword.End && text[nameEnd] == '=');
        if (nearest is null && (secretWasDue || (!isName && !hasTextFaults && !IsTemplateCall(keyword.Text))))
        {
            statement.Hide(keyword.Start, statement.End);
            return null;
        }

        if (nearest?.HasSecretArgument ?? !hasTextFaults)
        {
            statement.Hide(IsTemplateCall(keyword.Text) ? keyword.End : nameEnd, statement.End);
        }
        else if (SecretText.AfterHint(text[(nearest is null ? keyword.Start : nameEnd)..]) is >= 0 and var hint)
        {
            statement.Hide((nearest is null ? keyword.Start : nameEnd) + hint, statement.End);
        }

        statement.Words.ForEach(word => HideEmbedded(statement, word));
        return text[keyword.Start..(nearest is { HasSecretArgument: false } && !isName ? keyword.End : nameEnd)].ToString();
    }

    private static bool IsTemplateCall(string keyword) => TextFaults.IsPlaceholder(keyword) && !keyword.AsSpan(1).Contains('$');

    /// <summary>Returns whether a value that is not declared secret held one.</summary>
    private static bool HideValue(Statement statement, Token token, bool whole)
    {
        if (token.Value is null)
        {
            return false;
        }

        if (whole)
        {
            var inSameWord = token.Name is not null && token.ValueWord == token.Word;
            statement.Hide(token.ValueWord.Start + (inSameWord ? statement.Raw(token.Word).IndexOf('=') + 1 : 0), token.ValueWord.End);
            (token.Shown, token.SecretValue) = (token.Value.Length == 0 ? "" : SecretText.Mask, token.Value);
            return false;
        }

        HideEmbedded(statement, token.ValueWord);
        token.Shown = SecretText.Redact(token.Value);
        return token.Shown.EndsWith(SecretText.Mask, StringComparison.Ordinal);
    }

    private static void HideEmbedded(Statement statement, Word word)
    {
        var (credentials, tail) = SecretText.Find(statement.Raw(word));
        statement.Hide(word.Start + credentials.Start.Value, word.Start + credentials.End.Value);
        statement.Hide(word.Start + tail.Start.Value, word.Start + tail.End.Value);
    }

    /// <summary>Returns whether the words after it may be secret.</summary>
    private static bool HideUnknownOption(Statement statement, CommandSpec spec, Token token, bool afterSecret)
    {
        var (word, name) = (token.Word, token.Name!);
        var runsIntoSecret =
            spec.Options.FirstOrDefault(option => option.IsSecret && name.StartsWith(option.Name, StringComparison.OrdinalIgnoreCase));
        var nearest = token.Matches.IsEmpty ? spec.Nearest(name) : token.Matches[0];
        if (nearest is { IsSecret: false, IsNearSecret: false } && runsIntoSecret is null && SecretText.AfterHint(name) < 0)
        {
            HideEmbedded(statement, word);
            token.Shown = name;
            return false;
        }

        token.MayBeSecret = afterSecret && nearest is null && runsIntoSecret is null;
        token.Shown = token.MayBeSecret
            ? ""
            : name[..(nearest is null ? runsIntoSecret?.Name.Length ?? NameLength(name) : NameLength(name))];
        var shownLength = statement.Raw(word).StartsWith(token.Shown) ? token.Shown.Length : 0;
        statement.Hide(word.Start + shownLength + (statement.Raw(word)[shownLength..] is ['=', ..] ? 1 : 0), word.End);
        return true;
    }

    private static int NameLength(string name) =>
        SecretText.EndOfName(name, 0) is var end && name.AsSpan(end) is [>= '0' and <= '9'] ? end + 1 : end;
}
