namespace Kickstart.Parser.Syntax;

/// <summary>Decides what of a statement may be shown. A line at fault is just where a secret turns up in an unexpected place.</summary>
internal sealed class Masker(Statement statement, CommandSpec spec, List<Token> tokens)
{
    private readonly bool hasMisplacedArgument = HasMisplacedArgument(spec, tokens);
    private readonly bool lacksItsSecret = LacksItsSecret(spec, tokens);

    // What the words so far say of the next one.
    private bool nearSecret;
    private bool afterBareSecret;
    private bool afterPartOfSecret;
    private bool secretIsDue = spec.HasSecretArgument;

    /// <summary>Hides the secrets of a known command, and says whether it ends where one was still due.</summary>
    public bool HideSecrets()
    {
        for (var index = 0; index < tokens.Count; index++)
        {
            var token = tokens[index];
            token.FollowsBareSecret = afterBareSecret;
            if (token.Name is null)
            {
                HideArgument(token);
            }
            else if (token.Option is { } option)
            {
                HideOption(token, option);
            }
            else
            {
                HideUnknownOption(token, next: tokens.ElementAtOrDefault(index + 1));
            }

            var isPartOfSecret = token.MayBeSecret || token is { FollowsBareSecret: true, SecretValue: not null };
            afterPartOfSecret = token.Option is null && (afterPartOfSecret || isPartOfSecret);
        }

        statement.EndsInBareSecret = afterBareSecret && tokens[^1] is { Name: not null } or { SecretValue: not null };
        return secretIsDue;
    }

    /// <summary>Hides much of a line that could not be read, and returns its keyword if that may be shown.</summary>
    public static string? HideAllThatMayBeSecret(Statement statement, CommandSpec? nearest, bool hasTextFaults, bool secretWasDue)
    {
        var keyword = statement.Words[0];
        var text = statement.Source.Text.AsSpan(0, statement.End);
        var nameEnd = SecretText.EndOfName(text, keyword.Start + (text[keyword.Start] == '%' ? 1 : 0));
        var isName = nameEnd == keyword.End || (nameEnd < keyword.End && text[nameEnd] == '=');
        var isTemplate = TextFaults.IsTemplateLine(keyword.Text);

        // What is nothing like a command may be a password that was wrapped onto its own line.
        if (nearest is null && (secretWasDue || !(isName || hasTextFaults || isTemplate)))
        {
            statement.Hide(keyword.Start, statement.End);
            return null;
        }

        var searchFrom = nearest is null ? keyword.Start : nameEnd;
        if (nearest?.HasSecretArgument ?? !hasTextFaults)
        {
            statement.Hide(isTemplate ? keyword.End : nameEnd, statement.End);
        }
        else if (SecretText.AfterHint(text[searchFrom..]) is >= 0 and var hint)
        {
            statement.Hide(searchFrom + hint, statement.End);
        }

        statement.Words.ForEach(word => HideEmbedded(statement, word));
        return text[keyword.Start..(nearest is { HasSecretArgument: false } ? keyword.End : nameEnd)].ToString();
    }

    private static void HideEmbedded(Statement statement, Word word)
    {
        var (credentials, tail) = SecretText.Find(statement.Raw(word));
        statement.Hide(word.Start + credentials.Start.Value, word.Start + credentials.End.Value);
        statement.Hide(word.Start + tail.Start.Value, word.Start + tail.End.Value);
    }

    /// <summary>Whether the arguments are too many, or a member is no device. Then one that looks like a path may be a secret's.</summary>
    private static bool HasMisplacedArgument(CommandSpec spec, List<Token> tokens)
    {
        var rest = tokens.Where(token => token.Name is null).Skip(spec.Arguments.Count(argument => !argument.IsRepeatable));
        return spec.HasSecretOption
            && rest.Any(token => spec.Arguments is not [.., { IsRepeatable: true }] || StorageWords.LooksLikeMountPoint(token.Value!));
    }

    /// <summary>Whether the line would usually have a secret and shows none, so that any unknown option may be what holds it.</summary>
    private static bool LacksItsSecret(CommandSpec spec, List<Token> tokens)
    {
        if (spec.HasSecretArgument)
        {
            return tokens.TrueForAll(token => token.Name is not null);
        }

        var wantsOne = spec.Options.Contains(EncryptionOptions.Encrypted)
            ? tokens.Exists(token => token.Name is { } name && (token.Option ?? spec.Nearest(name)) == EncryptionOptions.Encrypted)
            : spec.HasSecretOption;
        return wantsOne && !tokens.Exists(token => token is { Option.IsSecret: true, Value.Length: > 0 });
    }

    // The digit is for names such as --noipv6 and --md5pass.
    private static int NameLength(string name) =>
        SecretText.EndOfName(name, 0) is var end && end < name.Length && name[end] is '4' or '5' or '6'
            ? SecretText.EndOfName(name, end + 1)
            : end;

    private void HideArgument(Token token)
    {
        var text = token.Value!;
        var looksLikeStorage = spec is { Read: not null, Arguments.IsEmpty: false } && !hasMisplacedArgument
            && StorageWords.LooksLikeStorage(text) && !(afterBareSecret && text.Contains('\''));
        var lacksItsHyphens = nearSecret && !afterBareSecret && !afterPartOfSecret && !lacksItsSecret
            && spec.IsFullName("--" + text.Split('=')[0]) && SecretText.AfterHint(text) < 0;
        token.MayBeSecret = nearSecret && !(spec.FreeForm ? text.StartsWith('-') : looksLikeStorage || lacksItsHyphens);
        var endsInSecret = HideValue(token, whole: spec.HasSecretArgument || token.MayBeSecret);

        if (afterBareSecret && !spec.FreeForm)
        {
            // It looks like a member or a device, but only the rest of the file or the machine can tell.
            statement.HideFromDiagnostics(token.Word);
        }

        // In a command whose words we do not know, those after "--password" are its value.
        nearSecret = spec.FreeForm
            ? token.MayBeSecret || (text.StartsWith('-') && SecretText.AfterHint(text) >= 0)
            : nearSecret || endsInSecret || MayBeMangledOption(text);
        afterBareSecret = token.SecretValue is null ? afterBareSecret && !spec.FreeForm : afterBareSecret || IsBare(token);
        secretIsDue = false;
    }

    private void HideOption(Token token, OptionSpec option)
    {
        // A flag's value is a mistake, and may be a secret, as in --iscrypted=HASH.
        var flagMayHoldSecret = option.Kind is null && token.Value is { } value && !Kinds.IsYesOrNo(value)
            && (option.IsNearSecret || lacksItsSecret || !SecretText.IsPlainValue(value));
        var endsInSecret = HideValue(token, whole: option.IsSecret || flagMayHoldSecret);
        nearSecret = endsInSecret || option.IsSecret || option.IsNearSecret || MayBeMangledOption(token.Value);
        afterBareSecret = option.IsSecret && IsBare(token);
        secretIsDue = option.IsSecret ? string.IsNullOrEmpty(token.Value) : secretIsDue && spec.HasSecretArgument;
    }

    private void HideUnknownOption(Token token, Token? next)
    {
        var (word, name) = (token.Word, token.Name!);
        var nearest = token.Matches.IsEmpty ? spec.Nearest(name) : token.Matches.MaxBy(option => option.IsSecret);

        // Without its "=", a secret runs on from the option's name.
        var runOn = spec.Options.FirstOrDefault(option => option.IsSecret && name.StartsWith(option.Name, StringComparison.Ordinal));
        token.MayBeSecret = NameMayBeSecret(token, isLikeKnownOption: (nearest ?? runOn) is not null);
        if (!token.MayBeSecret && !ValueMayBeSecret(name, nearest, token.Value ?? (next is { Name: null } ? next.Value : null)))
        {
            HideEmbedded(statement, word);
            token.Shown = name;
            nearSecret = afterBareSecret;
            return;
        }

        token.Shown = token.MayBeSecret ? "" : name[..(nearest is null && runOn is not null ? runOn.Name.Length : NameLength(name))];
        var raw = statement.Raw(word);
        var shownLength = raw.StartsWith(token.Shown) ? token.Shown.Length : 0;
        statement.Hide(word.Start + shownLength + (raw[shownLength..] is ['=', ..] ? 1 : 0), word.End);
        nearSecret = true;
        afterBareSecret |= SecretText.AfterHint(name) >= 0 && IsBare(token);
    }

    /// <summary>Whether what looks like an unknown option may be a secret that starts with a hyphen, or a later word of one.</summary>
    private bool NameMayBeSecret(Token token, bool isLikeKnownOption)
    {
        var standsForSecret = secretIsDue && lacksItsSecret;
        if (afterBareSecret && (standsForSecret || afterPartOfSecret || !token.Name!.StartsWith("--", StringComparison.Ordinal)))
        {
            return true;
        }

        return !isLikeKnownOption
            && (standsForSecret || afterPartOfSecret
                || ((nearSecret || spec.HasSecretArgument) && !SecretText.IsOptionName(token.Name!, hasValue: token.Value is not null)));
    }

    private bool ValueMayBeSecret(string name, OptionSpec? nearest, string? value)
    {
        var hintsAtSecret = SecretText.AfterHint(name) >= 0 && (nearest is null || spec.HasSecretOption || spec.HasSecretArgument);
        if (hintsAtSecret || nearest is { IsSecret: true } or { IsNearSecret: true })
        {
            return true;
        }

        var isPlain = SecretText.IsPlainValue(value ?? "") && NameLength(name) == name.Length;
        return nearest is null ? !isPlain || lacksItsSecret || SecretText.NamesCredentials(name) : afterBareSecret && !isPlain;
    }

    /// <summary>Returns whether a value that is not declared secret ends in one.</summary>
    private bool HideValue(Token token, bool whole)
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

    /// <summary>Whether nothing shows where a value was meant to end, as a quote or the braces of a variable would.</summary>
    private bool IsBare(Token token) =>
        statement.Raw(token.ValueWord) is not ([.., not '\\', '"'] or [.., not '\\', '\''] or [.., '}', '}']);

    /// <summary>Whether a value or argument has swallowed the name of an option whose secret comes next.</summary>
    private bool MayBeMangledOption(string? text) => text is not null && SecretText.NamesASecret(text) && spec.HasSecretOption;
}
