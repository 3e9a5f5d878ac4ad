using System.Text;

namespace Kickstart.Init;

/// <summary>Asks at the consoles for the passphrase of something that the boot needs.</summary>
internal static class KeyPrompt
{
    private const int Tries = 5;

    /// <summary>The passphrase that opened it; null when the tries or the time ran out.</summary>
    public static async Task<byte[]?> AskAsync(BootContext boot, string what, Func<byte[], Task<bool>> opens)
    {
        using var limit = new CancellationTokenSource(boot.Options.Root.PromptWait ?? Timeout.InfiniteTimeSpan);
        try
        {
            var prompt = $"Passphrase for {what}: ";
            for (var turn = 0; turn < Tries && await boot.Consoles.AskSecretAsync(prompt, limit.Token) is { } answer; turn++)
            {
                var passphrase = Encoding.UTF8.GetBytes(answer.Reveal());
                if (passphrase.Length > 0 && await opens(passphrase))
                {
                    return passphrase;
                }

                boot.Say("that passphrase does not open it");
            }
        }
        catch (OperationCanceledException)
        {
            boot.Say("no passphrase was typed within rd.luks.timeout=");
        }

        return null;
    }
}
