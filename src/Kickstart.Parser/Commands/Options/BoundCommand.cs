namespace Kickstart.Parser.Commands.Options;

internal readonly record struct BoundValue(Parameter Parameter, object? Value, SourceSpan Span);

/// <summary>A line's values, looked up by their declarations while its typed command is made.</summary>
internal sealed class BoundCommand(Command source, List<BoundValue> values, Findings findings)
{
    public Command Source { get; } = source;

    public Findings Findings { get; } = findings;

    public bool Has(Parameter parameter) => Last(parameter).Parameter is not null;

    public T? Get<T>(Valued<T> option) => Last(option).Value is T value ? value : default;

    public T? Get<T>(Positional<T> argument) => Last(argument).Value is T value ? value : default;

    public ImmutableArray<T> All<T>(Valued<T> option) => [.. Values<T>(option)];

    public ImmutableArray<T> All<T>(Positional<T> argument) => [.. Values<T>(argument)];

    /// <summary>The items of a list option: of every use when they add up, else of the last.</summary>
    public ImmutableArray<T> Items<T>(Valued<IReadOnlyList<T>> option) =>
        option.IsRepeatable ? [.. All(option).SelectMany(items => items)] : [.. Get(option) ?? []];

    public SourceSpan SpanOf(Parameter parameter) => Last(parameter).Span ?? Source.Span;

    /// <summary>Reports at a parameter, or at the keyword when it is null or was not given.</summary>
    public void Report(DiagnosticKind kind, Parameter? at, string message, string help) =>
        Findings.Add(kind, at is null ? Source.Span : SpanOf(at), message, help);

    /// <summary>Warns of each of these options that was given. The reason completes "has no effect".</summary>
    public void NoEffect(string reason, params ReadOnlySpan<OptionSpec> options)
    {
        foreach (var option in options)
        {
            if (Has(option))
            {
                Report(ParserCodes.NoEffect, option, $"'{option.Name}' has no effect {reason}", "remove it");
            }
        }
    }

    private IEnumerable<T> Values<T>(Parameter parameter) =>
        values.Where(bound => bound.Parameter == parameter).Select(bound => bound.Value).OfType<T>();

    private BoundValue Last(Parameter parameter) => values.FindLast(bound => bound.Parameter == parameter);
}
