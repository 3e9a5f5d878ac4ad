using System.CommandLine;
using System.CommandLine.Parsing;
using Kickstart.Planner;

namespace Kickstart.Cli;

/// <summary>A command line that parses but makes no sense. The message names the cause and the fix.</summary>
internal sealed class UsageException(string message) : Exception(message);

/// <summary>Reports a wrong command line on standard error.</summary>
internal static class Usage
{
    public static int Report(ParseResult parsed, IEnumerable<string> problems)
    {
        foreach (var problem in problems)
        {
            Console.Error.WriteLine($"error: {problem}");
        }

        Console.Error.WriteLine($"  help: see '{Words(parsed.CommandResult)} --help'");
        return (int)ExitCode.Usage;
    }

    private static string Words(CommandResult command) =>
        command.Parent is CommandResult parent ? $"{Words(parent)} {command.Command.Name}" : "kickstart";
}
