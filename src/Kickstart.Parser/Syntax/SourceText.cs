using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Kickstart.Parser;

/// <summary>One file, decoded, with an LF after every line.</summary>
/// <param name="Location">Its path or URL, which may hold credentials.</param>
/// <param name="Text">Each byte that was not UTF-8 is a lone surrogate here, so that a script gets it back unchanged.</param>
/// <param name="IncludedFrom">The line that brought it in.</param>
internal sealed record SourceText(string Location, string Text, SourceSpan? IncludedFrom)
{
    private const int EscapedByte = 0xDC00;

    public string Name { get; } = UserText.Printable(SecretText.Redact(Location));

    public static SourceText? Decode(string location, ReadOnlySpan<byte> bytes, SourceSpan? includedFrom, Findings findings)
    {
        var text = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32.GetString(bytes),
            [0xFF, 0xFE, ..] => Encoding.Unicode.GetString(bytes),
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode.GetString(bytes),
            _ => DecodeUtf8(bytes),
        };

        // DOS tools end a file with Ctrl-Z.
        var source = new SourceText(location, WithLineFeeds(text.TrimStart('\uFEFF').TrimEnd('\u001A')), includedFrom);
        if (WhatElse(source.Text) is not { } what)
        {
            return source;
        }

        var start = new SourceSpan(source.Name, 1, 1, 1) { IncludedFrom = includedFrom };
        findings.Add(ParserCodes.NotText, start, $"this is {what}", "give the kickstart file itself, saved as plain text in UTF-8");
        return null;
    }

    /// <summary>Writes part of a text as the bytes that it came from.</summary>
    public static void Encode(ReadOnlySpan<char> text, ArrayBufferWriter<byte> bytes)
    {
        while (!text.IsEmpty)
        {
            var status =
                Utf8.FromUtf16(text, bytes.GetSpan(text.Length + 4), out var read, out var written, replaceInvalidSequences: false);
            bytes.Advance(written);
            if (status == OperationStatus.InvalidData)
            {
                bytes.Write([(byte)text[read++]]);
            }

            text = text[read..];
        }
    }

    public override string ToString() => Name;

    private static string DecodeUtf8(ReadOnlySpan<byte> bytes)
    {
        if (Utf8.IsValid(bytes))
        {
            return Encoding.UTF8.GetString(bytes);
        }

        var (text, length) = (new char[bytes.Length], 0);
        while (!bytes.IsEmpty)
        {
            Utf8.ToUtf16(bytes, text.AsSpan(length), out var read, out var written, replaceInvalidSequences: false);
            length += written;
            if (read < bytes.Length)
            {
                text[length++] = (char)(EscapedByte + bytes[read++]);
            }

            bytes = bytes[read..];
        }

        return new string(text, 0, length);
    }

    private static string WithLineFeeds(string text)
    {
        if (text.Contains('\r'))
        {
            // CR CR LF comes from converting twice. A lone CR ends lines only where most end so: a script may hold one.
            var kept = new StringBuilder(text.Length);
            foreach (var line in text.AsSpan().Split('\n'))
            {
                kept.Append(text.AsSpan(line).TrimEnd('\r')).Append('\n');
            }

            text = kept.ToString(0, kept.Length - 1);
            text = text.AsSpan().Count('\r') >= text.AsSpan().Count('\n') ? text.Replace('\r', '\n') : text;
        }

        return text.Length == 0 || text[^1] == '\n' ? text : text + "\n";
    }

    private static string? WhatElse(string text) => text.AsSpan(0, Math.Min(text.Length, 256)).TrimStart() switch
    {
        [not '\0', '\0', not '\0', '\0', ..] or ['\0', not '\0', '\0', not '\0', ..] => "UTF-16 without a byte order mark",
        var start when start.Contains('\0') => "a binary file, not text",
        var start when start.StartsWith(@"{\rtf") => "rich text (RTF), not plain text",
        var start when start.StartsWith("<!doctype", StringComparison.OrdinalIgnoreCase)
            || start.StartsWith("<html", StringComparison.OrdinalIgnoreCase) => "a web page (HTML), not a kickstart file",
        _ => null,
    };
}
