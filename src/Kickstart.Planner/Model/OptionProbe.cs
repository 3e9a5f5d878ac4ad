namespace Kickstart.Planner;

/// <summary>
/// Commands that try a line's own options on sparse scratch files before the first write, because only the tool knows which it takes.
/// They are no part of what the plan does.
/// </summary>
/// <param name="Files">The sizes of the files that the commands know as <see cref="StandIn"/>.</param>
internal sealed record OptionProbe(ImmutableArray<ByteSize> Files, ImmutableArray<RunTool> Steps)
{
    /// <summary>In an argument, this stands for the folder of the scratch files. No word of a file holds a NUL.</summary>
    public const string Folder = "\0folder";

    /// <summary>In an argument, this stands for a name that nothing on the machine has.</summary>
    public const string Name = "\0name";

    /// <summary>Takes down what the first step made.</summary>
    public RunTool? Undo { get; init; }

    /// <summary>What to do when a step fails, if the tool's manual is not the place to look.</summary>
    public string? Help { get; init; }

    public static string StandIn(int index) => $"{Folder}/{index}";
}
