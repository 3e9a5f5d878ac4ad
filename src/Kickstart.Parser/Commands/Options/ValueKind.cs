namespace Kickstart.Parser.Commands.Options;

/// <summary>Why a value is refused. The fault completes a sentence that starts with the value, and never quotes it.</summary>
internal sealed record Problem(DiagnosticKind Kind, string Fault, string Help);

/// <summary>A value or a problem. The conversions let a reader return either.</summary>
internal readonly record struct Reading<T>(T? Value, Problem? Problem)
{
    public static implicit operator Reading<T>(T value) => new(value, null);

    public static implicit operator Reading<T>(Problem problem) => new(default, problem);
}

/// <summary>A kind of value: a size, a device, a name.</summary>
internal abstract class ValueKind(string placeholder)
{
    /// <summary>What stands for it in a usage line: SIZE, "gpt|dos".</summary>
    public string Placeholder { get; } = placeholder;

    public bool IsSecret { get; init; }

    public bool MayBeEmpty { get; init; }

    /// <summary>Whether <c>${name}</c> in it has a meaning.</summary>
    public bool HasOwnVariables { get; init; }

    public abstract Reading<object> Read(string text, SourceSpan span);
}

internal sealed class ValueKind<T>(string placeholder, Func<string, SourceSpan, Reading<T>> read) : ValueKind(placeholder)
{
    public ValueKind(string placeholder, Func<string, Reading<T>> read)
        : this(placeholder, (text, _) => read(text))
    {
    }

    public Func<string, SourceSpan, Reading<T>> Reader { get; } = read;

    public override Reading<object> Read(string text, SourceSpan span) =>
        Reader(text, span) is var (value, problem) && problem is null ? new(value, null) : new(null, problem);
}

// As a member of ValueKind<T>, List would make the AOT compiler expand lists of lists without end.
internal static class ListKinds
{
    /// <summary>Several of a kind, with commas between. An empty item, as a trailing comma leaves, is skipped.</summary>
    public static ValueKind<IReadOnlyList<T>> List<T>(this ValueKind<T> kind, string separators = ",") =>
        new($"{kind.Placeholder},...", (text, span) => Read(kind, text, separators, span)) { MayBeEmpty = kind.MayBeEmpty };

    private static Reading<IReadOnlyList<T>> Read<T>(ValueKind<T> kind, string text, string separators, SourceSpan span)
    {
        var items = text.Split(separators.ToCharArray(), StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var readings = Array.ConvertAll(items, item => kind.Reader(item, span));
        return Array.Find(readings, reading => reading.Problem is not null).Problem
            ?? (items.Length == 0 && !kind.MayBeEmpty
                ? new Problem(ParserCodes.BadValue, "is an empty list", $"write {kind.Placeholder},{kind.Placeholder}")
                : new Reading<IReadOnlyList<T>>(Array.ConvertAll(readings, reading => reading.Value!), null));
    }
}
