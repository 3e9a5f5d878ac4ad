using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using Kickstart.Planner;

namespace Kickstart.Cli;

/// <summary>A command line that parses but makes no sense. The message names the cause and the fix.</summary>
internal sealed class UsageException(string message) : Exception(message);

/// <summary>Runs a command line, and reports a wrong one on standard error. Both programs compile this file.</summary>
internal static class Usage
{
    public static async Task<int> InvokeAsync(RootCommand root, string[] args)
    {
        // A word that starts with '@' is a value, not a file of further arguments.
        var parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is ParseErrorAction)
        {
            return Report(parsed, parsed.Errors.Select(error => error.Message));
        }

        try
        {
            // Commands that must clean up after a signal handle it themselves, and take as long as that needs.
            return await parsed.InvokeAsync(
                new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
        }
        catch (UsageException wrong)
        {
            return Report(parsed, [wrong.Message]);
        }
    }

    private static int Report(ParseResult parsed, IEnumerable<string> problems)
    {
        foreach (var problem in problems)
        {
            Console.Error.WriteLine($"error: {problem}");
        }

        Console.Error.WriteLine($"  help: see '{Words(parsed.CommandResult)} --help'");
        return (int)ExitCode.Usage;
    }

    private static string Words(CommandResult command) =>
        command.Parent is CommandResult parent ? $"{Words(parent)} {command.Command.Name}" : typeof(Usage).Assembly.GetName().Name!;
}
