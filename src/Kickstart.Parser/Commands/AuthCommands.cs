namespace Kickstart.Parser.Commands;

/// <summary>The arguments of authselect, or of authconfig.</summary>
/// <param name="Words">With secrets masked.</param>
/// <param name="HasSecret">Whether that hides one, so that they cannot be put on a command line.</param>
internal sealed record AuthCommand(Command Source, string Tool, ImmutableArray<string> Words, bool HasSecret) : TypedCommand(Source);

internal static class AuthSpecs
{
    public static readonly ImmutableArray<CommandSpec> All =
    [
        Spec("authselect", "authselect", "Runs the image's `authselect` with these arguments."),
        Spec("auth", "authconfig", "Takes the arguments of `authconfig`. It may strengthen password hashing, and never weakens it."),
        Spec("authconfig", "authconfig", "The same as `auth`."),
    ];

    private static CommandSpec Spec(string name, string tool, string summary) => new(name, summary)
    {
        FreeForm = true,
        Arguments = [new Positional<string>(Kinds.Text("WORD"), $"An argument of `{tool}`.") { IsRepeatable = true }],
        Read = line => new AuthCommand(line.Source, tool, [.. line.Source.Arguments.Select(word => word.Value)],
            line.Source.Arguments.Any(word => word.Value != word.Raw.Reveal())),
    };
}
