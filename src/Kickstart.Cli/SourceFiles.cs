namespace Kickstart.Cli;

/// <summary>Reads the files that a command line names; "-" is standard input.</summary>
internal static class SourceFiles
{
    public const string StandardInput = "-";

    public static string NameOf(string path) => path == StandardInput ? "<stdin>" : path;

    /// <summary>Parses a file. One that cannot be read gives a document with that error.</summary>
    public static ParsedFile Parse(string path, ParseOptions options)
    {
        var name = NameOf(path);
        if (TryRead(path, (int)KickstartParser.MaxSize.Bytes, out var reason) is { } content)
        {
            return KickstartParser.Parse(name, content, options);
        }

        var help = IncludePath.IsUrl(path) ? "download it first, or pipe it in and give '-'" : "check the path";
        var shown = SecretText.Redact(name);
        var error = ParserCodes.Unreadable.At(new SourceSpan(shown, 1, 1, 1), $"cannot read '{shown}': {reason}", help);
        return new ParsedFile(new Document(shown) { HasErrors = true }, [error], () => "");
    }

    public static byte[] Read(string path) => TryRead(path, (int)KickstartParser.MaxSize.Bytes, out var reason)
        ?? throw new UsageException($"cannot read '{SecretText.Redact(path)}': {reason}");

    /// <summary>At most one byte more than the limit, so that the caller can tell a file that is past it.</summary>
    public static byte[]? TryRead(string path, int limit, out string reason)
    {
        try
        {
            using var file = path == StandardInput ? Console.OpenStandardInput() : File.OpenRead(path);
            using var content = new MemoryStream();
            var buffer = new byte[1 << 12];
            while (content.Length <= limit
                && file.Read(buffer, 0, (int)Math.Min(buffer.Length, limit + 1L - content.Length)) is > 0 and var count)
            {
                content.Write(buffer, 0, count);
            }

            reason = "";
            return content.ToArray();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            reason = fault switch
            {
                FileNotFoundException or DirectoryNotFoundException or ArgumentException => "there is no such file",
                UnauthorizedAccessException => Directory.Exists(path) ? "it is a folder" : "permission is denied",
                PathTooLongException => "the path is too long",
                _ => fault.Message.Split(" : ")[0],
            };
            return null;
        }
    }
}
