namespace Kickstart.Parser;

/// <summary>A kickstart file with its includes and variables filled in. Two are equal when their commands and sections are.</summary>
public sealed class Document : IEquatable<Document>
{
    internal Document(string name) => Name = name;

    /// <summary>The name that the file was parsed under.</summary>
    public string Name { get; }

    /// <summary>Every command that was understood, in file order.</summary>
    public ImmutableArray<Command> Commands { get; internal init; } = [];

    /// <summary>Every section, in file order.</summary>
    public ImmutableArray<Section> Sections { get; internal init; } = [];

    /// <summary>The commands that we act on, in file order. Of one that makes sense once, only the last is here.</summary>
    internal ImmutableArray<TypedCommand> Typed { get; init; } = [];

    internal ImmutableArray<Script> Scripts { get; init; } = [];

    /// <summary>The include lines whose files could not be had, so that the document may be incomplete.</summary>
    internal ImmutableArray<SourceSpan> UnresolvedIncludes { get; init; } = [];

    /// <summary>Those of them that stand in <c>%packages</c>.</summary>
    internal ImmutableArray<SourceSpan> UnreadPackageLists { get; init; } = [];

    /// <summary>The variables that it was parsed with, for the scripts' environment.</summary>
    internal ImmutableSortedDictionary<string, string> Variables { get; init; } = ImmutableSortedDictionary<string, string>.Empty;

    /// <summary>
    /// The variables that are set and that a line or a script names. The value is null for one that fills a secret anywhere, and for one
    /// that lines use only in the query of an OS image's URL, when the image has a checksum. Hash the values, and never print them.
    /// </summary>
    internal ImmutableSortedDictionary<string, string?> NamedVariables { get; init; } = ImmutableSortedDictionary<string, string?>.Empty;

    /// <summary>Whether parsing found errors. Such a document lacks the lines at fault, and must not be planned.</summary>
    internal bool HasErrors { get; init; }

    internal bool HasPre => Scripts.Any(script => script.Kind == ScriptKind.Pre);

    internal bool HasPost => Scripts.Any(script => script.Kind == ScriptKind.Post);

    /// <summary>The errors with which planning refuses this file; empty when it may be planned.</summary>
    internal ImmutableArray<Diagnostic> PlanRefusals { get; init; } = [];

    /// <summary>The errors with which a run refuses this file, though it can be planned.</summary>
    internal ImmutableArray<Diagnostic> ApplyRefusals { get; init; } = [];

    /// <summary>The document as a kickstart file in UTF-8, one command a line and without comments.</summary>
    /// <param name="revealSecrets">Whether to write the commands' secrets, so that the text parses to an equal document.</param>
    public byte[] Print(bool revealSecrets = false) => Printer.File(this, revealSecrets);

    /// <inheritdoc />
    public bool Equals(Document? other) =>
        other is not null && Commands.SequenceEqual(other.Commands) && Sections.SequenceEqual(other.Sections);

    /// <inheritdoc />
    public override bool Equals(object? obj) => Equals(obj as Document);

    /// <inheritdoc />
    public override int GetHashCode() => HashCode.Combine(Commands.Length, Sections.Length);

    /// <summary>The document as text, with the commands' secrets masked. Sections are shown as they are.</summary>
    public override string ToString() => System.Text.Encoding.UTF8.GetString(Print());

    /// <summary>Whether a <c>%post --provides</c> has one of these names.</summary>
    internal bool PostProvides(params IEnumerable<string> names) => Scripts.Any(script => script.Provides.Intersect(names).Any());

    internal IEnumerable<T> All<T>() where T : TypedCommand => Typed.OfType<T>();

    /// <summary>Stands for the image that is yet to be built from the file's packages. Null when there is nothing to build.</summary>
    internal LiveImgCommand? UnbuiltImage => Last<LiveImgCommand>() is { IsUnbuilt: true } image ? image : null;

    internal T? Last<T>() where T : TypedCommand => All<T>().LastOrDefault();
}
