namespace Kickstart.Parser;

/// <summary>When a file is parsed, which decides how much may still be missing.</summary>
public enum ParsePass
{
    /// <summary>No script runs. What a <c>%pre</c> or the target machine might provide is only a warning when it is missing.</summary>
    Preview,

    /// <summary>A run, before its <c>%pre</c>. If the file has one, a missing include or member is left for the final pass.</summary>
    BeforePre,

    /// <summary>A run, after its <c>%pre</c>. Whatever is missing is an error.</summary>
    Final,
}

/// <summary>What a parse takes besides the text.</summary>
public sealed record ParseOptions
{
    /// <summary>The values of <c>{{ name }}</c>.</summary>
    public IReadOnlyDictionary<string, string> Variables { get; init; } = ImmutableDictionary<string, string>.Empty;

    /// <summary>Supplies included files. Without one, every include is <see cref="IncludeResult.Unavailable"/>.</summary>
    public IncludeResolver? Includes { get; init; }

    /// <summary>When the file is parsed.</summary>
    public ParsePass Pass { get; init; }

    /// <summary>The image that <c>--os</c> or <c>ks.os=</c> puts in place of the file's own source.</summary>
    internal GivenOs? Os { get; init; }
}

internal sealed record GivenOs(Url Url, bool NoVerifySsl = false)
{
    /// <summary>Takes what <c>liveimg --url</c> takes, or throws a <see cref="FormatException"/> that does not quote it.</summary>
    public static GivenOs Parse(string text) => Urls.Image.Reader(text, new SourceSpan("", 1, 1, 1)) is var (url, problem) && problem is null
        ? new GivenOs(url!)
        : throw new FormatException($"it {problem.Fault}; {problem.Help}");
}

/// <summary>Supplies the file that an <c>%include</c> or <c>%ksappend</c> names.</summary>
/// <param name="location">A URL or a path. A relative one has been joined to the folder of the including file.</param>
/// <param name="written">The same, as the line spells it.</param>
public delegate IncludeResult IncludeResolver(string location, string written);

/// <summary>The answer of an <see cref="IncludeResolver"/>.</summary>
public sealed class IncludeResult
{
    private IncludeResult()
    {
    }

    internal ReadOnlyMemory<byte>? Content { get; private init; }

    internal string? Name { get; private init; }

    internal string? Reason { get; private init; }

    /// <summary>The file was read.</summary>
    /// <param name="content">Its bytes.</param>
    /// <param name="name">The name for diagnostics and for its own includes, when that is not the location asked for.</param>
    public static IncludeResult Found(ReadOnlyMemory<byte> content, string? name = null) => new() { Content = content, Name = name };

    /// <summary>The file was looked for and could not be read.</summary>
    /// <param name="reason">Why, in a few words that hold no secret: "no such file".</param>
    public static IncludeResult Missing(string reason) => new() { Reason = reason };

    /// <summary>The file was not looked for, as a URL is not in a preview.</summary>
    /// <param name="reason">Why, in a few words that hold no secret.</param>
    public static IncludeResult Unavailable(string reason) => new() { Reason = reason };
}
