namespace Kickstart.Planner.Storage.Technologies.Activation;

/// <summary>Parsers for the values of kernel arguments.</summary>
internal static class KernelValues
{
    /// <summary>A name that is safe in a path and cannot be taken for a tool's option.</summary>
    public static string Plain(string text, string what, string punctuation = "_.+-") =>
        text is [not ('-' or '.'), ..] && text.All(character => char.IsAsciiLetterOrDigit(character) || punctuation.Contains(character))
            ? text
            : throw new FormatException($"expected {what}");

    /// <summary>A UUID in any tool's spelling, reduced to its lowercase digits.</summary>
    public static string Digits(string uuid) => string.Concat(uuid.Where(character => character is not ('-' or ':'))).ToLowerInvariant();

    /// <summary>The digits of a UUID. As in dracut, the start of one is enough.</summary>
    public static string Uuid(string text) =>
        Digits(text.Replace("keysource:", "").Replace("luks-", "")) is { Length: > 0 and <= 32 } digits && digits.All(char.IsAsciiHexDigit)
            ? digits
            : throw new FormatException("expected a UUID");
}
