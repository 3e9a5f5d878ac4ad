namespace Kickstart.Executor;

/// <summary>What a run tells its observer on the way. Its end is the <see cref="RunResult"/>.</summary>
internal abstract record RunEvent
{
    public sealed record MachineRead(Inventory Inventory) : RunEvent;

    /// <summary>There is a plan, which may be a refused one.</summary>
    public sealed record Planned(Plan Plan) : RunEvent;

    /// <summary>A step begins. <paramref name="Steps"/> grows once, when the image has been read.</summary>
    public sealed record Progress(int Step, int Steps, string Summary) : RunEvent
    {
        /// <summary>The id of the plan's action.</summary>
        public string Action { get; init; } = "";
    }

    /// <summary>Any other text that went to the console, without its final line ending.</summary>
    public sealed record Log(string Text) : RunEvent;
}
