namespace Kickstart.Planner;

/// <summary>
/// The limits of one plan, which are the same on every machine. A short file can ask for a great deal: one line may stand for a hundred
/// datasets, each command of a volume group names all its members, and each pattern is tried on every name of the machine.
/// </summary>
internal sealed class PlanLimits
{
    /// <summary>A long pattern costs several tries: one for this many characters that are compared.</summary>
    private const int CharactersInTry = 32;

    private const string Less = "ask for fewer devices, or name fewer disks";

    public Counter Devices { get; } = new(15_000, "devices", Less);

    public Counter Steps { get; } = new(20_000, "steps", Less);

    /// <summary>The text of the steps: their commands, summaries and the names of the steps that each waits for.</summary>
    public Counter Characters { get; } = new(6_000_000, "characters in its steps and messages", Less);

    public Counter Tries { get; } =
        new(5_000_000, "tries of patterns, rules and partitions", "write the devices' names out, or use fewer patterns and rules");

    public bool Matches(string pattern, string text)
    {
        var compared = 0L;
        var matches = Glob.Matches(pattern, text, ref compared);
        Tries.Add(1 + (compared / CharactersInTry) + (pattern.Length / (CharactersInTry * CharactersInTry)));
        return matches;
    }

    public sealed class Counter(long most, string what, string help)
    {
        private long count;

        /// <exception cref="PlanLimitException">That passes the limit.</exception>
        public void Add(long more = 1)
        {
            count += more;
            if (count > most)
            {
                throw new PlanLimitException(ParserCodes.Limit.At(null, $"past a limit: this plan needs over {most:N0} {what}", help));
            }
        }
    }
}

internal sealed class PlanLimitException(Diagnostic diagnostic) : Exception(diagnostic.Message)
{
    public Diagnostic Diagnostic { get; } = diagnostic;
}
