using System.Text.RegularExpressions;

namespace Kickstart.SystemTests;

/// <summary>Waits for text after the previous match. If the guest ends or time runs out first, the error quotes its last lines.</summary>
internal static class ConsoleWaits
{
    public static Task<Match> WaitForAsync(
        this GuestConsole console, string expected, TimeSpan deadline, CancellationToken cancellation = default) =>
        console.WaitForAsync(new Regex(Regex.Escape(expected)), deadline, cancellation);

    public static async Task<Match> WaitForAsync(
        this GuestConsole console, Regex expected, TimeSpan deadline, CancellationToken cancellation = default)
    {
        ImageException Lost(string what) => new(ImageCodes.GuestLost, $"the guest {what}; its console ends:\n{console.LastLines(60)}");
        try
        {
            return await console.NextAsync(expected, cancellation).WaitAsync(deadline, cancellation)
                ?? throw Lost($"ended without printing '{expected}'");
        }
        catch (TimeoutException)
        {
            throw Lost($"did not print '{expected}' in {deadline.TotalSeconds:0} s");
        }
    }
}
