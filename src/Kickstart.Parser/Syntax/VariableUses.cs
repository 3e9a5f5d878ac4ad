using System.Text;
using System.Text.RegularExpressions;

namespace Kickstart.Parser.Syntax;

/// <summary>Finds the variables that lines and scripts name, for <see cref="Document.NamedVariables"/>.</summary>
internal sealed partial class VariableUses
{
    private const string EnvironmentPrefix = "KS_VAR_";

    private readonly Dictionary<string, Use> uses = [];

    /// <summary>Of a variable's uses, the highest decides.</summary>
    private enum Use
    {
        ReplacedByChecksum,
        Plain,
        Secret,
    }

    /// <summary>Notes the variables of a line whose secrets have been found.</summary>
    public void AddLine(CommandSpec spec, List<Token> tokens)
    {
        var hasChecksum = spec.Name == "liveimg" && tokens.Exists(token => token is { Option.Name: "--checksum", Value.Length: > 0 });
        foreach (var token in tokens)
        {
            var (word, checksumReplacesQuery) = (token.ValueWord, hasChecksum && token.Option?.Name == "--url");
            var secrets = word.Variables.IsEmpty ? default : SecretText.Find(word.Text);
            foreach (var (name, range) in word.Variables)
            {
                var isSecret = token.SecretValue is not null || token.Value is null;
                Add(name, isSecret ? Use.Secret : UseInWord(word.Text, range, secrets, checksumReplacesQuery));
            }
        }
    }

    public ImmutableSortedDictionary<string, string?> Named(IReadOnlyDictionary<string, string> variables, IEnumerable<Script> scripts)
    {
        foreach (var name in variables.Count > 0 ? NamedByScripts(variables, scripts) : [])
        {
            Add(name, Use.Plain);
        }

        return uses.ToImmutableSortedDictionary(
            use => use.Key, use => use.Value == Use.Plain ? variables[use.Key] : null, StringComparer.Ordinal);
    }

    private static Use UseInWord(string word, Range variable, (Range, Range) secrets, bool checksumReplacesQuery)
    {
        var (credentials, tail) = secrets;
        var (start, end) = (variable.Start.Value, variable.End.Value);
        if (start < credentials.End.Value && end > credentials.Start.Value)
        {
            return Use.Secret;
        }

        var query = tail.Start.Value;
        if (end <= query)
        {
            return Use.Plain;
        }

        // Messages mask a whole query, but only a parameter such as "token=" is known to be a secret.
        var parameter = Math.Max(query, word.AsSpan(0, start).LastIndexOf('&') + 1);
        var isSecret = !word.AsSpan(0, query).EndsWith('?')
            || SecretText.Find(word.AsSpan(parameter..end)).Tail.Start.Value < end - parameter;
        return isSecret ? Use.Secret : checksumReplacesQuery ? Use.ReplacedByChecksum : Use.Plain;
    }

    public static IEnumerable<string> NamedByScripts(IReadOnlyDictionary<string, string> variables, IEnumerable<Script> scripts)
    {
        var (names, prefixes) = (new HashSet<string>(), new HashSet<string>());
        foreach (var body in scripts.Select(script => Encoding.Latin1.GetString(script.Body.AsSpan())))
        {
            foreach (var match in EnvironmentName().EnumerateMatches(body))
            {
                var name = body.Substring(match.Index, match.Length)[Math.Min(match.Length, EnvironmentPrefix.Length)..];
                var isExpanded = body.AsSpan(0, match.Index) is [.., '$'] or [.., '$', '{'];
                var isWhole = name.Length > 0 && (isExpanded || variables.ContainsKey(name))
                    && !RestOfName().IsMatch(body.AsSpan(match.Index + match.Length));
                (isWhole ? names : prefixes).Add(name);
            }
        }

        return variables.Keys.Where(
            name => names.Contains(name) || Enumerable.Range(0, name.Length + 1).Any(length => prefixes.Contains(name[..length])));
    }

    private void Add(string name, Use use) => uses[name] = uses.TryGetValue(name, out var earlier) && earlier > use ? earlier : use;

    // A bare prefix, as in "env | grep ^KS_", reads every variable.
    [GeneratedRegex("(?<![A-Za-z0-9_])KS_(?:VAR(?:_[A-Za-z0-9_]*)?)?(?![A-Za-z0-9_])")]
    private static partial Regex EnvironmentName();

    // The script completes the name as it runs: KS_VAR_disk$i, ${!KS_VAR_disk*}, "KS_VAR_disk" + i.
    [GeneratedRegex("""^["']?(?:[$*@{%\[]|\.\*| ?\+)""")]
    private static partial Regex RestOfName();
}
