using System.Text.RegularExpressions;

namespace Kickstart.Parser.Commands;

internal enum SelectionKind
{
    Package,
    Group,
    Environment,
}

/// <summary>A package, a glob, a group or an environment of <c>%packages</c>.</summary>
/// <param name="Name">Without its '-', '@' or '@^'.</param>
internal sealed record PackageSelection(SelectionKind Kind, string Name, SourceSpan Span)
{
    public bool IsExcluded { get; init; }

    /// <summary>The words from the first '--' on, such as a group's <c>--optional</c>.</summary>
    public ImmutableArray<string> Options { get; init; } = [];

    public override string ToString() => Kind switch { SelectionKind.Group => "@", SelectionKind.Environment => "@^", _ => "" } + Name;
}

/// <summary>A <c>%packages</c> section. Several add up.</summary>
internal sealed record PackagesCommand(Command Source, ImmutableArray<PackageSelection> Selections) : TypedCommand(Source)
{
    public bool Default { get; init; }

    public bool NoCore { get; init; }

    public bool IgnoreMissing { get; init; }

    public bool IgnoreBroken { get; init; }

    public bool ExcludeDocs { get; init; }

    public bool ExcludeWeakDependencies { get; init; }

    public bool Multilib { get; init; }

    /// <summary>Null for every language.</summary>
    public IReadOnlyList<string>? Languages { get; init; }

    public int? Retries { get; init; }

    /// <summary>In seconds.</summary>
    public int? Timeout { get; init; }
}

internal static partial class PackagesSpec
{
    private static readonly Flag Default = new("--default", "Add the usual set: the first environment of RPMs, or apt's `@standard`.");
    private static readonly Flag NoCore = new("--nocore", "Leave out `@core`.");
    private static readonly Flag NoBase = new("--nobase", "Leave out `@base`, as always.");
    private static readonly Flag IgnoreMissing = new("--ignoremissing", "Leave out, with a warning, what no repository has.");
    private static readonly Flag IgnoreBroken = new("--ignorebroken", "Leave out the RPMs whose dependencies cannot be met.");
    private static readonly Flag ExcludeDocs = new("--excludedocs", "Install no documentation.");
    private static readonly Flag Multilib = new("--multilib", "Allow packages for 32-bit x86. Of an RPM, both builds are installed.");
    private static readonly Flag ResolveDependencies = new("--resolvedeps", "Add what the packages depend on, as always.");

    private static readonly Flag ExcludeWeak =
        new("--exclude-weakdeps", "Leave out what packages only recommend.") { Aliases = ["--excludeWeakdeps"] };

    private static readonly Valued<IReadOnlyList<string>> Languages =
        new("--inst-langs", Kinds.Text("LANGUAGE").List(":,"), "Install only these translations; none if it is empty.")
        {
            Aliases = ["--instLangs"],
        };

    private static readonly Valued<int?> Retries = new("--retries", Kinds.Number(0), "How often a download is tried again.");
    private static readonly Valued<int?> Timeout = new("--timeout", Kinds.Number(0), "The seconds that a server may stay silent.");

    public static readonly CommandSpec Spec = new(
        "%packages", "What the OS is built from, one a line: `name`, `glob*`, `@group` or `@^environment`. A leading `-` leaves it out.")
    {
        Form = Form.Section,
        Options =
        [
            Default, NoCore, NoBase, IgnoreMissing, IgnoreBroken, ExcludeDocs, ExcludeWeak, Languages, Multilib, Retries, Timeout,
            ResolveDependencies, .. OptionSpec.Accepted("--ignoredeps", OmissionKind.Harmless),
        ],
        IgnoresStrayWords = true,
    };

    public static PackagesCommand Read(BoundCommand header, IEnumerable<PackageSelection> selections) => new(header.Source, [.. selections])
    {
        Default = header.Has(Default),
        NoCore = header.Has(NoCore),
        IgnoreMissing = header.Has(IgnoreMissing),
        IgnoreBroken = header.Has(IgnoreBroken),
        ExcludeDocs = header.Has(ExcludeDocs),
        ExcludeWeakDependencies = header.Has(ExcludeWeak),
        Multilib = header.Has(Multilib),
        Languages = header.Source.Find(Languages.Name) is null ? null : header.Items(Languages),
        Retries = header.Get(Retries),
        Timeout = header.Get(Timeout),
    };

    /// <summary>A group's name may have blanks in it. Packages may share a line.</summary>
    public static IEnumerable<PackageSelection> ReadLine(string text, SourceSpan line)
    {
        line = line with { LineText = UserText.Printable(SecretText.Redact(text.TrimEnd().Replace('\t', ' '))) };
        var words = Word().Matches(text).Take(Limits.Packages + 1).ToList();
        if (words is not [{ Value: ['@', ..] or ['-', '@', ..] } first, ..])
        {
            return words.Select(word => new PackageSelection(
                SelectionKind.Package, word.Value.TrimStart('-'), line with { Column = word.Index + 1, Length = word.Length })
            {
                IsExcluded = word.Value[0] == '-',
            });
        }

        var named = words.Select(word => word.Value).TakeWhile(word => !word.StartsWith("--", StringComparison.Ordinal)).ToList();
        var name = string.Join(' ', named).TrimStart('-')[1..];
        var span = line with { Column = first.Index + 1, Length = text.Trim().Length };
        return
        [
            new(name.StartsWith('^') ? SelectionKind.Environment : SelectionKind.Group, name.TrimStart('^', ' '), span)
            {
                IsExcluded = first.Value[0] == '-',
                Options = [.. words.Skip(named.Count).Select(word => word.Value)],
            },
        ];
    }

    [GeneratedRegex(@"\S+")]
    private static partial Regex Word();
}
