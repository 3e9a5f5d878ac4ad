using System.Text;

namespace Kickstart.Parser;

/// <summary>Reads kickstart files. It does no I/O, and no input makes it throw.</summary>
public static class KickstartParser
{
    /// <summary>The most text that a file and its includes may hold. A reader need not read more than one byte past it.</summary>
    public static ByteSize MaxSize => ByteSize.MiB(16);

    /// <summary>Parses and checks a file as it was saved: UTF-8, or UTF-16 with a byte order mark.</summary>
    /// <param name="name">Its path or URL, for diagnostics and for relative includes.</param>
    /// <param name="content">Its bytes.</param>
    /// <param name="options">Variables and includes.</param>
    public static ParsedFile Parse(string name, ReadOnlyMemory<byte> content, ParseOptions? options = null) =>
        new DocumentBuilder(options ?? new ParseOptions()).Build(name, content);

    /// <summary>Parses and checks text.</summary>
    /// <param name="name">Its path or URL, for diagnostics and for relative includes.</param>
    /// <param name="text">The text.</param>
    /// <param name="options">Variables and includes.</param>
    public static ParsedFile Parse(string name, string text, ParseOptions? options = null) =>
        Parse(name, Encoding.UTF8.GetBytes(text), options);
}
