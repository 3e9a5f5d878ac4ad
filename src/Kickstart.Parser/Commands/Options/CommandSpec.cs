namespace Kickstart.Parser.Commands.Options;

internal enum Form
{
    Command,
    Section,
    Include,
    End,
}

/// <summary>The one declaration of a command or section.</summary>
internal sealed class CommandSpec(string name, string summary)
{
    private Dictionary<string, OptionSpec>? byName;

    public string Name { get; } = name;

    public string Summary { get; } = summary;

    public ImmutableArray<string> Aliases { get; init; } = [];

    public Form Form { get; init; }

    public ImmutableArray<Parameter> Arguments { get; init; } = [];

    public ImmutableArray<OptionSpec> Options { get; init; } = [];

    /// <summary>Groups of options of which at most one may be given.</summary>
    public ImmutableArray<ImmutableArray<OptionSpec>> Exclusive { get; init; } = [];

    /// <summary>Makes the typed command of a line without errors. It may find more, or nothing to act on.</summary>
    public Func<BoundCommand, TypedCommand?>? Read { get; init; }

    /// <summary>Set when it makes sense once: of the commands with this key, the last wins.</summary>
    public string? Once { get; init; }

    /// <summary>Set when it is accepted and not carried out.</summary>
    public OmissionKind? Omission { get; init; }

    /// <summary>Whether it only steers another installer's screens.</summary>
    public bool IsScreen { get; init; }

    /// <summary>Whether its words are another program's, and so are all arguments to us.</summary>
    public bool FreeForm { get; init; }

    /// <summary>Older Anacondas ignored words left over. We do too, with a warning, where no data is at stake.</summary>
    public bool IgnoresStrayWords { get; init; }

    public bool HasSecretArgument => Arguments is [{ IsSecret: true }];

    public bool HasSecretOption => Options.Any(option => option.IsSecret);

    public string Usage => string.Join(' ', [
        Name,
        .. Arguments.Select(
            argument => string.Format(argument.IsRequired ? "{0}{1}" : "[{0}{1}]", argument.Name, argument.IsRepeatable ? "..." : "")),
        .. Options.Where(option => option.IsRequired).Select(option => $"{option.Name}={option.Kind!.Placeholder}"),
        .. Options.Any(option => !option.IsRequired) ? ["[OPTION...]"] : Array.Empty<string>()]);

    private Dictionary<string, OptionSpec> ByName => byName ??= Options
        .SelectMany(option => option.Aliases.Prepend(option.Name), (option, spelling) => KeyValuePair.Create(spelling, option))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    public bool IsFullName(string option) => ByName.ContainsKey(option);

    /// <summary>The option of this name, or else those that start with it.</summary>
    public ImmutableArray<OptionSpec> Match(string option) =>
        ByName.TryGetValue(option, out var exact)
            ? [exact]
            : [.. ByName.Where(known => option.Length > 2 && known.Key.StartsWith(option, StringComparison.OrdinalIgnoreCase))
                .Select(known => known.Value).Distinct()];

    public OptionSpec? Nearest(string option) => Spelling.Nearest(option, ByName.Keys) is { } nearest ? ByName[nearest] : null;
}
