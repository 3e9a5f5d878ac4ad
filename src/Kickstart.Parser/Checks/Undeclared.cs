namespace Kickstart.Parser;

/// <summary>Judges a name that no line declares: a mistake, unless a line at fault or an include that was not read may declare it.</summary>
internal sealed class Undeclared(Findings findings, HashSet<string> wordsOfFaultyLines, bool fileIsIncomplete)
{
    /// <summary>Whether every line was read and understood, so that what is not seen is not there.</summary>
    public bool AllIsKnown => !fileIsIncomplete && wordsOfFaultyLines.Count == 0;

    public bool HasFaultyLines => wordsOfFaultyLines.Count > 0;

    /// <param name="what">"member", "volume group".</param>
    /// <param name="name">The name, or a pattern.</param>
    /// <param name="span">Where it is used.</param>
    /// <param name="declared">The names of that kind that there are.</param>
    /// <param name="help">The fix when none of them is near.</param>
    public void Report(string what, string name, SourceSpan span, IEnumerable<string> declared, string help)
    {
        if (findings.Stopped || wordsOfFaultyLines.Contains(name) || (HasFaultyLines && Glob.IsPattern(name)))
        {
            return;
        }

        var shown = UserText.Quote(SecretText.Redact(name));
        if (fileIsIncomplete)
        {
            var message = $"{what} {shown} may be declared in an include that was not read, so this line and those built on it are left out";
            findings.Add(ParserCodes.UnseenName, span, message, "--include PATH=FILE gives a stand-in for the include");
        }
        else
        {
            var message = Glob.IsPattern(name) ? $"no {what} matches {shown}" : $"there is no {what} {shown}";
            findings.Add(ParserCodes.UnknownName, span, message, Spelling.Suggest(name, declared, help));
        }
    }
}
