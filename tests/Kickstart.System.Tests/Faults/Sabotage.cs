using System.Text.RegularExpressions;

namespace Kickstart.SystemTests.Faults;

/// <summary>A way for a tool to go wrong, and what the run must then say.</summary>
/// <param name="Deed">What its stand-in does before it goes on to the real tool.</param>
internal sealed record Sabotage(string Kind, string Deed, string Cause)
{
    /// <summary>The <c>--tool-deadline</c> for a hang. No honest tool may take so long, even on a busy machine.</summary>
    public const int Deadline = 20;

    // Some tools end with 1 when all is well.
    public static readonly Sabotage Fails = new("A tool fails", "echo 'no luck' >&2; exit 4", "no luck");
    public static readonly Sabotage Hangs = new("A tool hangs", "exec sleep 1000", $"(did not end within|no progress for) {Deadline}.0 s");
    public static readonly Sabotage Interrupt = new("SIGINT during a tool", Signal("INT"), "KS0627");
    public static readonly Sabotage Terminate = new("SIGTERM during a tool", Signal("TERM"), "KS0627");

    public string Options => this == Hangs ? $"--tool-deadline {Deadline} " : "";

    /// <summary>Fails the test unless the console shows a line of the file, then the cause, then that %onerror ran.</summary>
    public static void Reported(string console, string cause) => Assert.True(
        Regex.IsMatch(console, $@"(?s)case\.ks:\d+:\d+: error (?=KS).*({cause}).*\| onerror-ran"),
        $"No line, '{cause}' and %onerror in:\n{console}");

    /// <summary>A stand-in that misbehaves once, after the run's log has shown a step: the checks before that may call it too.</summary>
    public string StandIn(string real, string log) => $"""
        log={log}
        if [ ! -e "$0.spent" ] && grep -q ' begins: ' "$log"; then : >"$0.spent"; {Deed}; fi
        exec {real} "$@"
        """;

    private static string Signal(string name) =>
        $"kill -{name} $PPID; until grep -q 'The run is asked to stop' \"$log\"; do sleep 0.05; done";
}
