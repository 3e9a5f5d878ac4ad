namespace Kickstart.Parser.Checks;

/// <summary>
/// Reports a name that no line declares: a mistake, unless a line at fault or an include that was not read may declare it.
/// </summary>
internal sealed class UndeclaredNames(Findings findings, LimitCounter counter, HashSet<string> wordsOfFaultyLines, bool fileIsIncomplete)
{
    /// <summary>Whether every line was read and understood, so that what is not seen is not there.</summary>
    public bool AllIsKnown => !fileIsIncomplete && wordsOfFaultyLines.Count == 0;

    /// <summary>Reports a name or pattern of some kind ("member"), suggesting one of those declared or else giving the help.</summary>
    public void Report(string what, string name, SourceSpan span, IEnumerable<string> declared, string help)
    {
        var mayBeOnFaultyLine = wordsOfFaultyLines.Contains(name)
            || (Glob.IsPattern(name) && wordsOfFaultyLines.Any(word => findings.Stopped || counter.CountAndMatch(name, word, span)));
        if (findings.Stopped || mayBeOnFaultyLine)
        {
            return;
        }

        var shown = UserText.Quote(name);
        if (fileIsIncomplete)
        {
            var message = $"{what} {shown} may be declared in an include that was not read, so a preview cannot show what this line does";
            findings.Add(ParserCodes.UnseenName, span, message, "--include PATH=FILE gives a stand-in for the include");
        }
        else
        {
            var message = Glob.IsPattern(name) ? $"no {what} matches {shown}" : $"there is no {what} {shown}";
            findings.Add(ParserCodes.UnknownName, span, message, Spelling.Suggest(name, declared, help));
        }
    }
}
