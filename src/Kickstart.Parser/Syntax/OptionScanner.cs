namespace Kickstart.Parser.Syntax;

/// <summary>An argument, or an option with its value.</summary>
internal sealed class Token(Word word)
{
    public Word Word { get; } = word;

    /// <summary>The option's name as written; null for an argument.</summary>
    public string? Name { get; init; }

    /// <summary>The options that the name fits: one, when it is understood.</summary>
    public ImmutableArray<OptionSpec> Matches { get; init; } = [];

    public OptionSpec? Option => Matches is [var only] ? only : null;

    /// <summary>The word that holds the value: this one, or for an option the next.</summary>
    public Word ValueWord { get; init; } = word;

    public string? Value { get; init; }

    /// <summary>The value, or an unknown option's name, as a message may show it.</summary>
    public string Shown { get; set; } = "";

    public string? SecretValue { get; set; }

    /// <summary>Whether it is hidden because it may be the rest of a secret that lacked its quotes.</summary>
    public bool MayBeSecret { get; set; }

    /// <summary>Whether only arguments and unknown options stand between it and a secret that has no quotes.</summary>
    public bool FollowsBareSecret { get; set; }
}

/// <summary>Sorts a command's words into options and arguments.</summary>
internal static class OptionScanner
{
    public static List<Token> Scan(Statement statement, CommandSpec spec)
    {
        var (tokens, words, optionsEnded) = (new List<Token>(), statement.Words, spec.FreeForm);
        for (var index = 1; index < words.Count; index++)
        {
            var word = words[index];
            if (!optionsEnded && word is { Text: "--", FixedLength: 2 })
            {
                optionsEnded = true;
            }
            else if (optionsEnded || !IsOption(word.Text.AsSpan(0, word.FixedLength), spec))
            {
                tokens.Add(new Token(word) { Value = word.Text });
            }
            else
            {
                var equals = word.Text.IndexOf('=', 0, word.FixedLength);
                var name = equals < 0 ? word.Text : word.Text[..equals];
                var matches = name.Length <= word.FixedLength ? spec.Match(name) : [];
                var takesNext =
                    equals < 0 && matches is [var option] && index + 1 < words.Count && Takes(option, words[index + 1], statement);
                index += takesNext ? 1 : 0;
                tokens.Add(new Token(word)
                {
                    Name = name,
                    Matches = matches,
                    ValueWord = words[index],
                    Value = takesNext ? words[index].Text : equals < 0 ? null : word.Text[(equals + 1)..],
                });
            }
        }

        return tokens;
    }

    // One hyphen is a typo for two, except where it may start a password.
    public static bool IsOption(ReadOnlySpan<char> text, CommandSpec spec) =>
        text is ['-', var second, ..] && (second == '-' || (char.IsAsciiLetter(second) && !spec.HasSecretArgument));

    private static bool Takes(OptionSpec option, Word next, Statement statement) =>
        option.Kind is { } kind && !statement.Raw(next).StartsWith("--")
        && (!option.ValueIsOptional || kind.Read(next.Text, new SourceSpan("", 1, 1, 1)).Problem is null);
}
