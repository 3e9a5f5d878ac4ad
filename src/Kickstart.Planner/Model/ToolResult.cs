namespace Kickstart.Planner;

/// <summary>How a program ended.</summary>
internal sealed record ToolResult(int ExitCode, string Output, string Errors)
{
    public bool Succeeded => ExitCode == 0;

    /// <summary>What to say of its failure.</summary>
    public string Complaint => (Errors + Output).Trim() is { Length: > 0 } text ? text : $"status {ExitCode}";
}
