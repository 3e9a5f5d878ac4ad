namespace Kickstart.Parser;

/// <summary>
/// What bounds the time and memory of a parse, besides <see cref="KickstartParser.MaxSize"/>. They are the same on every machine, so a
/// file that reaches all of them must fit a small one: run <c>MemoryCapTests</c> after raising any.
/// </summary>
internal static class Limits
{
    public const int IncludeDepth = 32;

    /// <summary>Include lines, counted each time that they are read.</summary>
    public const int Includes = 5_000;

    /// <summary>Commands, sections and includes together.</summary>
    public const int Commands = 30_000;

    /// <summary>Characters in one command, continued lines included.</summary>
    public const int CommandLength = 512 << 10;

    /// <summary>Characters in all commands, with the values of their variables. The rest of a file is scripts and comments.</summary>
    public const int CommandText = 4 << 20;

    /// <summary>Words in all commands. Each item of a list, quoted part and continued line counts as one.</summary>
    public const int Words = 150_000;

    public const int WordsInCommand = 20_000;

    /// <summary>Names in all <c>%packages</c> sections.</summary>
    public const int Packages = 20_000;

    /// <summary>Devices on top of one another. Planning a stack takes the square of its height.</summary>
    public const int StackHeight = 32;

    /// <summary>Bytes in a path and in one of its steps, as Linux has them, less room for the folder of the new system.</summary>
    public const int Path = 3_800, PathStep = 255;

    /// <summary>Pattern characters times name characters, over all member globs.</summary>
    public const long GlobSteps = 100_000_000;

    /// <summary>The names that a misspelt one is compared with.</summary>
    public const int Suggestions = 500;

    public const int Errors = 1_000;

    public const int Diagnostics = 10_000;
}
