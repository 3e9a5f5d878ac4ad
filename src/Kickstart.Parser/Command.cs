namespace Kickstart.Parser;

/// <summary>A positional argument of a command or section.</summary>
public sealed class CommandArgument
{
    internal CommandArgument(string value, Secret raw, SourceSpan span) => (Value, Raw, Span) = (value, raw, span);

    /// <summary>The text, with quotes removed, variables filled in and secrets masked.</summary>
    public string Value { get; }

    /// <summary>Where it stands.</summary>
    public SourceSpan Span { get; }

    internal Secret Raw { get; }
}

/// <summary>An option of a command or section.</summary>
public sealed class CommandOption
{
    internal CommandOption(string name, string? value, Secret? raw, SourceSpan span) =>
        (Name, Value, Raw, Span) = (name, value, raw, span);

    /// <summary>Its main name, such as <c>--ondisk</c>, whatever alias or prefix the file used.</summary>
    public string Name { get; }

    /// <summary>The text, with quotes removed, variables filled in and secrets masked; null for a flag.</summary>
    public string? Value { get; }

    /// <summary>Where it stands.</summary>
    public SourceSpan Span { get; }

    internal Secret? Raw { get; }
}

/// <summary>A command, or the first line of a section. Two are equal when they say the same, wherever they stand.</summary>
public sealed class Command : IEquatable<Command>
{
    internal Command(string name, ImmutableArray<CommandArgument> arguments, ImmutableArray<CommandOption> options, SourceSpan span) =>
        (Name, Arguments, Options, Span) = (name, arguments, options, span);

    /// <summary>Its main name in lower case: <c>part</c> for <c>PARTITION</c>, <c>%post</c> for that section.</summary>
    public string Name { get; }

    /// <summary>Its positional arguments.</summary>
    public ImmutableArray<CommandArgument> Arguments { get; }

    /// <summary>Its options, in the order written.</summary>
    public ImmutableArray<CommandOption> Options { get; }

    /// <summary>Where its keyword stands.</summary>
    public SourceSpan Span { get; }

    /// <summary>The last option with this main name, or null.</summary>
    public CommandOption? Find(string name) => Options.LastOrDefault(option => option.Name == name);

    /// <inheritdoc />
    public bool Equals(Command? other) =>
        other?.Name == Name
        && Arguments.Select(argument => argument.Raw).SequenceEqual(other.Arguments.Select(argument => argument.Raw))
        && Options.Select(option => (option.Name, option.Raw)).SequenceEqual(other.Options.Select(option => (option.Name, option.Raw)));

    /// <inheritdoc />
    public override bool Equals(object? obj) => Equals(obj as Command);

    /// <inheritdoc />
    public override int GetHashCode() => HashCode.Combine(Name, Arguments.Length, Options.Length);

    /// <summary>The command as one line of a kickstart file, with its secrets masked.</summary>
    public override string ToString() => Printer.Line(this, revealSecrets: false);
}
