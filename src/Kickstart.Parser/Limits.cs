namespace Kickstart.Parser;

/// <summary>What bounds the time and memory of a parse, besides <see cref="KickstartParser.MaxSize"/>.</summary>
internal static class Limits
{
    public const int IncludeDepth = 32;

    /// <summary>Commands, sections and includes together.</summary>
    public const int Commands = 100_000;

    /// <summary>Characters in one command, continued lines included.</summary>
    public const int CommandLength = 1 << 20;

    /// <summary>Words in all commands.</summary>
    public const int Words = 2_000_000;

    /// <summary>Pattern characters times name characters, over all member globs.</summary>
    public const long GlobSteps = 500_000_000;

    /// <summary>The names that a misspelt one is compared with.</summary>
    public const int Suggestions = 500;

    public const int Errors = 1_000;

    public const int Diagnostics = 10_000;
}
