namespace Kickstart.Executor.Actions.Scripts;

/// <summary>Chooses the program that reads a script.</summary>
internal static class Interpreter
{
    /// <summary>The program with its arguments, as in "/usr/bin/env python3"; null when it is not to be found.</summary>
    public static string[]? For(RunScript script, Func<string, string?> find)
    {
        if ((script.Interpreter is { } named ? find(named) : find("bash") ?? find("sh")) is { } whole)
        {
            return [whole];
        }

        var words = (script.Interpreter ?? "").Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return words is [var program, _, ..] && find(program) is { } path ? [path, .. words[1..]] : null;
    }
}
