using System.Buffers;
using System.Text;

namespace Kickstart.Parser.Syntax;

/// <summary>Remembers the text that was read, to give it back with includes filled in and secrets masked.</summary>
internal sealed class MaskedCopy
{
    // Masking every "a" of a script would leave nothing to read, and hide nothing worth hiding.
    private const int ShortestSecret = 3;

    private readonly List<Part> parts = [];
    private readonly HashSet<string> secrets = [];

    public enum Kind
    {
        Command,
        Secret,
        Comment,
        Body,
    }

    public void Add(Kind kind, string text, int start, int end)
    {
        if (parts is [.., var last] && last.Kind == kind && last.End == start && ReferenceEquals(last.Text, text))
        {
            parts[^1] = last with { End = end };
        }
        else
        {
            parts.Add(new Part(kind, text, start, end));
        }
    }

    public void Add(Statement statement)
    {
        var at = statement.Start;
        foreach (var range in statement.Hidden.OrderBy(range => range.Start.Value))
        {
            var (start, end) = (Math.Max(at, range.Start.Value), range.End.Value);
            if (end > at)
            {
                Add(Kind.Command, statement.Source.Text, at, start);
                Add(Kind.Secret, statement.Source.Text, start, end);
                at = end;
            }
        }

        Add(Kind.Command, statement.Source.Text, at, statement.End);
    }

    /// <summary>Notes a secret's value, which a script or comment may repeat.</summary>
    public void Remember(string? secret)
    {
        if (secret?.Length >= ShortestSecret)
        {
            secrets.Add(secret);
        }
    }

    public string Render()
    {
        string[] longestFirst = [.. secrets.OrderByDescending(secret => secret.Length)];
        var (copy, known) = (new StringBuilder(), SearchValues.Create(longestFirst, StringComparison.Ordinal));
        foreach (var part in parts)
        {
            if (part.Kind is Kind.Command or Kind.Secret)
            {
                copy.Append(part.Kind == Kind.Secret ? SecretText.Mask : part.Text.AsSpan(part.Start..part.End));
                continue;
            }

            var text = part.Text.AsSpan(part.Start..part.End);
            foreach (var range in text.Split('\n'))
            {
                AppendLine(copy.Append(range.Start.Value > 0 ? "\n" : ""), text[range], part.Kind, known, longestFirst);
            }
        }

        return copy.ToString();
    }

    private static void AppendLine(StringBuilder copy, ReadOnlySpan<char> line, Kind kind, SearchValues<string> known, string[] secrets)
    {
        // A comment is often a command that was put aside, secret and all.
        var setAside =
            kind == Kind.Comment && (line.Contains("--", StringComparison.Ordinal) || line.Contains("rootpw", StringComparison.Ordinal));
        var text = setAside && SecretText.AfterHint(line) is >= 0 and var cut ? $"{line[..cut]} {SecretText.Mask}" : line.ToString();
        if (text.AsSpan().ContainsAny(known))
        {
            text = secrets.Aggregate(text, (rest, secret) => rest.Replace(secret, SecretText.Mask));
        }

        copy.AppendJoin(' ', text.Split(' ').Select(SecretText.Redact));
    }

    private readonly record struct Part(Kind Kind, string Text, int Start, int End);
}
