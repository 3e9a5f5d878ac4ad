using System.Text.RegularExpressions;

namespace Kickstart.Vm.Try;

/// <summary>Where a guest got to.</summary>
internal enum Outcome
{
    LoginPrompt,

    /// <summary>QEMU ended: the guest powered off, or rebooted where that ends it.</summary>
    Off,
    Stuck,
}

/// <summary>Reads a guest's fate from its console.</summary>
internal static partial class ConsoleWatch
{
    private const int MostRestarts = 3;

    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(3);

    /// <summary>Waits until the installer's kernel ends or can go no further; the cause is null when it is simply off.</summary>
    public static async Task<string?> InstallerAsync(GuestConsole console, bool attended, CancellationToken cancellation)
    {
        while (await console.NextAsync(InstallerSigns(), cancellation) is { } sign)
        {
            if (!sign.Groups["asks"].Success)
            {
                return $"its kernel said '{sign.Value.Trim()}'";
            }

            if (!attended && await IsWaitingAsync(console, cancellation))
            {
                return "it asks for a passphrase, and there is no terminal to type it at";
            }
        }

        return null;
    }

    /// <summary>Waits for the installed system, and types the file's passphrases when it asks.</summary>
    /// <param name="unlockLimit">For a system that must unlock alone: nothing is typed, and a prompt may stand this long.</param>
    public static async Task<(Outcome Outcome, string? Cause)> SystemAsync(
        GuestConsole console, ImmutableArray<Secret> passphrases, TimeSpan? unlockLimit, bool attended, CancellationToken cancellation)
    {
        var (asked, restarts) = (0, 0);
        while (await console.NextAsync(SystemSigns(), cancellation) is { } sign)
        {
            if (sign.Groups["login"].Success)
            {
                return (Outcome.LoginPrompt, null);
            }

            restarts += sign.Groups["restart"].Success ? 1 : 0;
            if (sign.Groups["stuck"].Success || restarts > MostRestarts)
            {
                return (Outcome.Stuck, sign.Groups["stuck"].Success ? $"its console said '{sign.Value.Trim()}'" : "it keeps restarting");
            }

            if (sign.Groups["asks"].Success && unlockLimit is { } limit)
            {
                if (await KeepsWaitingAsync(console, limit, cancellation))
                {
                    return (Outcome.Stuck, "it asks for a passphrase, although --unlock should open every volume");
                }
            }
            else if (sign.Groups["asks"].Success && await IsWaitingAsync(console, cancellation))
            {
                if (!passphrases.IsEmpty)
                {
                    await console.TypeAsync(passphrases[asked % passphrases.Length].Reveal() + '\r', cancellation);
                    asked++;
                }
                else if (!attended)
                {
                    return (Outcome.Stuck, "it asks for a passphrase that the file does not hold, and there is no terminal to type it at");
                }
            }
        }

        return (Outcome.Off, null);
    }

    // The prompt is also shown while clevis is at work.
    private static async Task<bool> KeepsWaitingAsync(GuestConsole console, TimeSpan limit, CancellationToken cancellation)
    {
        for (var waited = TimeSpan.Zero; waited < limit; waited += Silence)
        {
            if (!await IsWaitingAsync(console, cancellation))
            {
                return false;
            }
        }

        return true;
    }

    // A prompt is known by the silence after it. The pause also lets the asker turn echo off.
    private static async Task<bool> IsWaitingAsync(GuestConsole console, CancellationToken cancellation)
    {
        await Task.Delay(Silence, cancellation);
        return !console.Closed.IsCompleted
            && Prompt().IsMatch(KernelLine().Replace(console.Text[^Math.Min(4000, console.Text.Length)..], ""));
    }

    private const string Asks = @"(?i:passphrase|unlock disk)[^\n]*:";

    [GeneratedRegex($@"{Asks}[^\n]{{0,60}}\z")]
    private static partial Regex Prompt();

    [GeneratedRegex(@"\[ *[0-9]+\.[0-9]+\] [^\n]*\n")]
    private static partial Regex KernelLine();

    [GeneratedRegex($@"(?<=\] )(Kernel panic - [^\n]*\n|reboot: System halted)|(?<asks>{Asks})")]
    private static partial Regex InstallerSigns();

    [GeneratedRegex($$"""
        (?<login>(?<!Last)\ login:\ )
        | (?<restart>reboot:\ Restarting\ system)
        | (?<asks>(?-x:{{Asks}}))
        | (?<stuck>Kernel\ panic\ -\ [^\n]*\n | No\ bootable\ (device|option) | Start\ PXE\ over | UEFI\ Interactive\ Shell
            | grub(\ rescue)?>\  | \(initramfs\)\  | (You\ are\ in|Entering)\ emergency\ mode | Failed\ to\ boot\ both
            | error\ KS10[0-9]{2}:[^\n]*\n)
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex SystemSigns();
}
