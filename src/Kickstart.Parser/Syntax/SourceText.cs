using System.Text;

namespace Kickstart.Parser.Syntax;

/// <summary>One file, decoded, with an LF after every line.</summary>
/// <param name="Location">Its path or URL, which may hold credentials.</param>
/// <param name="Text">Bytes that were not UTF-8 are U+FFFD here.</param>
/// <param name="IncludedFrom">The line that brought it in.</param>
internal sealed record SourceText(string Location, string Text, SourceSpan? IncludedFrom)
{
    private const byte Cr = (byte)'\r', Lf = (byte)'\n', CtrlZ = 0x1A;

    public string Name { get; } = UserText.Printable(SecretText.Redact(Location));

    /// <summary>A file as UTF-8 without a byte order mark, with an LF after every line. A file in UTF-8 keeps its other bytes.</summary>
    public static ReadOnlyMemory<byte> AsUtf8Lines(ReadOnlyMemory<byte> content)
    {
        using var start = new MemoryStream(content[..Math.Min(content.Length, 4)].ToArray());
        using var reader = new StreamReader(start, Encoding.UTF8, detectEncodingFromByteOrderMarks: true);
        reader.Peek();
        var encoding = reader.CurrentEncoding;
        var text = encoding is UTF8Encoding ? content : Encoding.UTF8.GetBytes(encoding.GetString(content.Span));

        // DOS tools end a file with Ctrl-Z.
        text = text[(text.Span.StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0)..].TrimEnd(CtrlZ);
        return text.Span is [] or [.., Lf] && !text.Span.Contains(Cr) ? text : WithLineFeeds(text.Span);
    }

    public override string ToString() => Name;

    private static ReadOnlyMemory<byte> WithLineFeeds(ReadOnlySpan<byte> text)
    {
        // CR CR LF comes from converting twice.
        var (result, length) = (new byte[text.Length + 1], 0);
        foreach (var range in text.Split(Lf))
        {
            var line = text[range].TrimEnd(Cr);
            line.CopyTo(result.AsSpan(length));
            result[length + line.Length] = Lf;
            length += line.Length + 1;
        }

        // A lone CR ends lines only where most end so: a script may hold one.
        var lines = result.AsSpan(0, length - 1);
        if (lines.Count(Cr) >= lines.Count(Lf))
        {
            lines.Replace(Cr, Lf);
        }

        return result.AsMemory(0, lines is [] or [.., Lf] ? length - 1 : length);
    }
}
