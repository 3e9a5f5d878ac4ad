namespace Kickstart.Parser.Commands.Options;

/// <summary>An option or argument, as declared. Parsing, checks, suggestions and the reference page all read these.</summary>
internal abstract class Parameter(string name, string help, ValueKind? kind)
{
    public string Name { get; } = name;

    public string Help { get; } = help;

    /// <summary>Null for a flag.</summary>
    public ValueKind? Kind { get; } = kind;

    public bool IsRequired { get; init; }

    /// <summary>Whether its values add up.</summary>
    public bool IsRepeatable { get; init; }

    public bool IsSecret => Kind?.IsSecret ?? false;
}

internal class OptionSpec(string name, string help, ValueKind? kind) : Parameter(name, help, kind)
{
    public ImmutableArray<string> Aliases { get; init; } = [];

    public bool ValueIsOptional { get; init; }

    /// <summary>Whether an empty value is the same as leaving the option out, as generated files assume.</summary>
    public bool MayBeEmpty => !IsRequired && (Omission is not null || (Kind?.MayBeEmpty ?? false));

    /// <summary>Whether people put a secret after this flag by mistake.</summary>
    public bool IsNearSecret { get; init; }

    /// <summary>An option without which this one is an error.</summary>
    public OptionSpec? Needed { get; init; }

    /// <summary>Set when it is accepted and not carried out.</summary>
    public OmissionKind? Omission { get; init; }

    /// <summary>Declares options by name alone: "--flag --valued= --either[=] --main|--alias".</summary>
    public static IEnumerable<OptionSpec> Accepted(string names, OmissionKind? omission = null) =>
        from word in names.Split(' ', StringSplitOptions.RemoveEmptyEntries)
        let spellings = word.TrimEnd('[', '=', ']').Split('|')
        let isSecret = word.Contains("pass", StringComparison.Ordinal) || word.EndsWith("key=", StringComparison.Ordinal)
        select new OptionSpec(spellings[0], "", !word.Contains('=') ? null : isSecret ? Kinds.Secret : Kinds.Text("VALUE"))
        {
            Aliases = [.. spellings.Skip(1)],
            ValueIsOptional = word.EndsWith(']'),
            IsRepeatable = true,
            Omission = omission,
        };
}

internal sealed class Flag(string name, string help) : OptionSpec(name, help, null);

internal sealed class Valued<T>(string name, ValueKind<T> kind, string help) : OptionSpec(name, help, kind);

/// <summary>A positional argument; its name is its kind's placeholder.</summary>
internal sealed class Positional<T>(ValueKind<T> kind, string help) : Parameter(kind.Placeholder, help, kind);
