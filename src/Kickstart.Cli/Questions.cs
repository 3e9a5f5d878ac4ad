using System.Text;

namespace Kickstart.Cli;

/// <summary>What <c>apply</c> asks of the person who runs it.</summary>
internal static class Questions
{
    /// <summary>Only the whole word will do: a disk should not be lost to one stray key.</summary>
    public static async Task<bool> ConfirmAsync(string question, CancellationToken cancellation)
    {
        var answer = await AskAsync($"{question} Type 'yes' to go on: ", Console.ReadLine, !Console.IsInputRedirected, cancellation);
        return string.Equals(answer?.Trim(), "yes", StringComparison.OrdinalIgnoreCase);
    }

    public static async Task<Secret?> PassphraseAsync(string prompt, CancellationToken cancellation) =>
        Console.IsInputRedirected || await AskAsync(prompt, ReadUnseen, echoed: false, cancellation) is not { } typed
            ? null
            : new Secret(typed);

    private static async Task<string?> AskAsync(string prompt, Func<string?> read, bool echoed, CancellationToken cancellation)
    {
        await Console.Error.WriteAsync(prompt);
        string? answer = null;
        try
        {
            // Reading the console cannot be cancelled, so a signal leaves the reader behind.
            return answer = await Task.Run(read, CancellationToken.None).WaitAsync(cancellation);
        }
        finally
        {
            if (answer is null || !echoed)
            {
                await Console.Error.WriteLineAsync();
            }
        }
    }

    private static string? ReadUnseen()
    {
        var typed = new StringBuilder();
        for (var key = Console.ReadKey(intercept: true); key.Key != ConsoleKey.Enter; key = Console.ReadKey(intercept: true))
        {
            if (key.KeyChar == '\u0004')
            {
                return null;
            }

            if (key.Key == ConsoleKey.Backspace)
            {
                typed.Length = Math.Max(0, typed.Length - 1);
            }
            else if (!char.IsControl(key.KeyChar))
            {
                typed.Append(key.KeyChar);
            }
        }

        return typed.ToString();
    }
}
