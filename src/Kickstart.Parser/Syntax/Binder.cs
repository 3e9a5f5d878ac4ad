namespace Kickstart.Parser.Syntax;

/// <summary>Checks one statement against its command's declaration, and reads its values.</summary>
internal sealed class Binder(Statement statement, CommandSpec spec, Findings findings)
{
    private readonly List<BoundValue> values = [];
    private readonly Dictionary<OptionSpec, SourceSpan> given = [];
    private bool sawUnknownOption;

    public BoundCommand Bind(List<Token> tokens)
    {
        var keyword = statement.Span(statement.Words[0]);
        ImmutableArray<CommandOption> options =
            [.. tokens.Where(token => token.Name is not null).Select(BindOption).OfType<CommandOption>()];
        var arguments = BindArguments(tokens.FindAll(token => token.Name is null), keyword);
        CheckCombinations(keyword);
        return new BoundCommand(new Command(spec.Name, arguments, options, keyword), values, findings);
    }

    private CommandOption? BindOption(Token token)
    {
        if (token.Option is not { } option)
        {
            ReportUnknown(token);
            return null;
        }

        var span = statement.Span(token.Word.Start, token.ValueWord.End);
        if (!spec.IsFullName(token.Name!))
        {
            findings.Add(
                ParserCodes.ShortenedOption,
                span,
                $"'{token.Name}' is read as '{option.Name}'",
                "write it out: a new option could make it ambiguous");
        }

        if (given.ContainsKey(option) && option is { Kind: not null, IsRepeatable: false })
        {
            findings.Add(ParserCodes.RepeatedOption, span, $"'{option.Name}' is given twice, and the last wins", "remove one");
        }

        given[option] = span;
        if (option.Kind is null && token.Value is not null)
        {
            findings.Add(
                ParserCodes.UnexpectedValue, span, $"'{option.Name}' takes no value", $"write '{option.Name}' alone, or leave it out");
        }
        else if (option.Kind is { } kind
            && (token.Value is null ? !option.ValueIsOptional : token.Value.Length == 0 && !option.MayBeEmpty))
        {
            findings.Add(
                ParserCodes.MissingValue,
                span,
                $"'{option.Name}' needs a value",
                $"write {option.Name}={kind.Placeholder}, with no blanks around '='");
        }
        else if (option.Omission is { } omission)
        {
            findings.Omit(
                $"{spec.Name} {option.Name}",
                omission,
                span,
                omission == OmissionKind.Harmless ? "remove it, or do its work in %post" : null);
        }
        else if (token.Value is null)
        {
            values.Add(new BoundValue(option, option.Kind is null ? true : null, span));
        }
        else if (token.Value.Length > 0)
        {
            Read(option, token, span);
        }

        return new CommandOption(
            option.Name, token.Value is null ? null : token.Shown, token.Value is null ? null : new Secret(token.Value), span);
    }

    private void ReportUnknown(Token token)
    {
        sawUnknownOption = true;
        var span = statement.Span(token.Word.Start, token.Word.Start + Math.Min(token.Name!.Length, token.Word.End - token.Word.Start));
        if (token.MayBeSecret)
        {
            var guess = spec.Nearest(token.Name) is { } meant ? $"write '{meant.Name}' if you meant that" : "check its spelling";
            var help = $"{guess}; if it is part of a secret, put the whole secret in quotes (after '--', for an argument)";
            findings.Add(ParserCodes.UnknownOption, span, $"'{spec.Name}' has no such option", help);
        }
        else if (token.Matches.Length > 1)
        {
            var choices = UserText.Either(token.Matches.Select(option => $"'{option.Name}'"));
            findings.Add(
                ParserCodes.AmbiguousOption, span, $"{UserText.Quote(token.Shown)} fits more than one option", $"write {choices}");
        }
        else
        {
            var known = spec.Options.Where(option => option.Omission is null).Select(option => option.Name).ToArray();
            var help = spec.Nearest(token.Shown) is { } nearest ? $"did you mean '{nearest.Name}'?"
                : known.Length > 0 ? $"it takes {UserText.Either(known)}"
                : "remove it";
            findings.Add(ParserCodes.UnknownOption, span, $"'{spec.Name}' has no option {UserText.Quote(token.Shown)}", help);
        }
    }

    private ImmutableArray<CommandArgument> BindArguments(List<Token> tokens, SourceSpan keyword)
    {
        ImmutableArray<CommandArgument> arguments =
            [.. tokens.Select(token => new CommandArgument(token.Shown, new Secret(token.Value!), SpanOfArgument(token)))];

        // After an unknown option, nobody can tell its value from an argument.
        if (sawUnknownOption || spec.FreeForm)
        {
            return arguments;
        }

        if (!spec.HasSecretArgument && spec.Read is not null && tokens.FindIndex(token => token.MayBeSecret) is >= 0 and var suspect)
        {
            var help = "put a secret with blanks in quotes, directly after its option: --passphrase=\"two words\"";
            findings.Add(ParserCodes.StrayWord, arguments[suspect].Span, "this word is left over, and may be part of a secret", help);
            return arguments;
        }

        var next = 0;
        foreach (var argument in spec.Arguments)
        {
            if (argument.IsRequired && next == tokens.Count)
            {
                findings.Add(ParserCodes.MissingPart, keyword, $"'{spec.Name}' needs {argument.Name}", $"write: {spec.Usage}");
                return arguments;
            }

            for (var last = argument.IsRepeatable ? tokens.Count : Math.Min(next + 1, tokens.Count); next < last; next++)
            {
                Read(argument, tokens[next], arguments[next].Span);
            }
        }

        if (next < tokens.Count)
        {
            ReportStray(tokens[next], arguments[next].Span);
        }

        return arguments;
    }

    private SourceSpan SpanOfArgument(Token token) => token is { FollowsBareSecret: true, SecretValue: null }
        ? statement.Span(token.Word) with { MayBeSecret = true }
        : statement.Span(token.Word);

    private void ReportStray(Token token, SourceSpan span)
    {
        var word = token.SecretValue is null ? UserText.Quote(token.Shown) : "this word";
        var help = spec.Match("--" + token.Shown.Split('=')[0]) is [var option] && token.Shown.Length > 2
            ? $"did you mean '{option.Name}'?"
            : "put a value with blanks in quotes, and separate a list with commas alone";
        if (spec.IgnoresStrayWords)
        {
            findings.Add(ParserCodes.IgnoredWord, span, $"'{spec.Name}' has no use for {word}, which is ignored with any after it", help);
        }
        else
        {
            findings.Add(ParserCodes.StrayWord, span, $"'{spec.Name}' has no use for {word}", help);
        }
    }

    private void Read(Parameter parameter, Token token, SourceSpan span)
    {
        var (value, problem) = parameter.Kind!.Read(token.Value!, span);
        var word = token.SecretValue is null ? UserText.Quote(token.Shown) : "this value";
        if (problem is not null && TextFaults.IsPlaceholder(token.Value!) && token.SecretValue is null)
        {
            findings.Add(ParserCodes.Template, span, $"{word} is template syntax that was not rendered", TextFaults.TemplateHelp);
        }
        else if (problem is not null)
        {
            findings.Add(problem.Kind, span, $"{word} {problem.Fault}", problem.Help);
        }
        else if (token.ValueWord.HasShellVariable && spec.Omission is null && !parameter.Kind.HasOwnVariables)
        {
            findings.Add(
                ParserCodes.PossibleTemplate, span, "'${...}' is not expanded, and is used as it stands", TextFaults.TemplateHelp);
        }

        values.Add(new BoundValue(parameter, value, span));
    }

    private void CheckCombinations(SourceSpan keyword)
    {
        foreach (var option in spec.Options)
        {
            if (option.IsRequired && !sawUnknownOption && !given.ContainsKey(option))
            {
                findings.Add(ParserCodes.MissingPart, keyword, $"'{spec.Name}' needs '{option.Name}'", $"write: {spec.Usage}");
            }
            else if (option.Needed is { } needed && !sawUnknownOption && given.TryGetValue(option, out var span)
                && !given.ContainsKey(needed) && spec.Options.Contains(needed))
            {
                findings.Add(
                    ParserCodes.MissingPart,
                    span,
                    $"'{option.Name}' needs '{needed.Name}'",
                    $"add '{needed.Name}', or remove '{option.Name}'");
            }
        }

        foreach (var group in spec.Exclusive)
        {
            if (group.Where(given.ContainsKey).ToArray() is [var first, var second, ..])
            {
                findings.Add(ParserCodes.Conflict, given[second], $"'{first.Name}' and '{second.Name}' exclude each other", "remove one");
            }
        }
    }
}
