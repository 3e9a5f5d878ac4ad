using System.CommandLine;

namespace Kickstart.Cli;

/// <summary><c>--seed</c>, for every command that plans.</summary>
internal static class SeedOption
{
    public static Option<ulong?> Create(string otherwise) => new("--seed")
    {
        Description = $"What new UUIDs are derived from. [default: {otherwise}]",
        HelpName = "N",
        CustomParser = given =>
        {
            if (ulong.TryParse(given.Tokens[^1].Value, out var seed))
            {
                return seed;
            }

            given.AddError($"--seed takes a whole number from 0 to {ulong.MaxValue}");
            return null;
        },
    };
}
