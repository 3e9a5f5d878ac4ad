namespace Kickstart.Planner;

/// <summary>The first version of a program that has an option which we pass.</summary>
/// <param name="Question">The arguments that make it print its version.</param>
/// <param name="Answer">What it prints before the number.</param>
internal sealed record OldestVersion(string Tool, string Option, string Oldest, string Answer, params string[] Question)
{
    /// <summary>Whether a distribution that is new enough to build our image may still have an older one.</summary>
    public bool IsRecent { get; init; }
}
