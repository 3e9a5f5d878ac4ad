namespace Kickstart.Parser.Syntax;

/// <summary>Counts a file and its includes against <see cref="Limits"/>, and stops the parse at the first limit that is passed.</summary>
internal sealed class LimitCounter(Findings findings)
{
    private const string CheckTheGenerator = "check what generated this file";
    private const string MoveTheData = "put large data in the image, or fetch it in a script";

    private long text;
    private long commandText;
    private int commands;
    private int includes;
    private int words;
    private int packages;
    private long globSteps;

    public bool Stopped => findings.Stopped;

    public void AddFile(int length, SourceSpan place)
    {
        text += length;
        if (text > KickstartParser.MaxSize.Bytes)
        {
            findings.Stop(place, $"more than {KickstartParser.MaxSize} of text, includes counted", MoveTheData);
        }
    }

    public void AddInclude(int depth, SourceSpan place)
    {
        includes++;
        if (depth > Limits.IncludeDepth)
        {
            findings.Stop(place, $"includes more than {Limits.IncludeDepth} deep", "include the files from one place; look for a cycle");
        }
        else if (includes > Limits.Includes)
        {
            findings.Stop(place, $"more than {Limits.Includes:N0} includes", "look for files that include the same file more than once");
        }
    }

    public void AddCommand(int length, SourceSpan place)
    {
        commands++;
        if (length > Limits.CommandLength)
        {
            findings.Stop(place, $"a command longer than {new ByteSize(Limits.CommandLength)}", CheckTheGenerator);
        }
        else if (commands > Limits.Commands)
        {
            findings.Stop(place, $"more than {Limits.Commands:N0} commands", CheckTheGenerator);
        }

        AddCommandText(length, place);
    }

    public void AddCommandText(int length, SourceSpan place)
    {
        commandText += length;
        if (commandText > Limits.CommandText)
        {
            findings.Stop(place, $"more than {new ByteSize(Limits.CommandText)} of text in commands, variables counted", MoveTheData);
        }
    }

    /// <param name="inCommand">How many the command has with these.</param>
    public void AddWords(int count, int inCommand, SourceSpan place)
    {
        words += count;
        if (inCommand > Limits.WordsInCommand)
        {
            findings.Stop(place, $"more than {Limits.WordsInCommand:N0} words in one command", CheckTheGenerator);
        }
        else if (words > Limits.Words)
        {
            findings.Stop(place, $"more than {Limits.Words:N0} words in commands", CheckTheGenerator);
        }
    }

    public void AddPackage(SourceSpan place)
    {
        packages++;
        if (packages > Limits.Packages)
        {
            findings.Stop(place, $"more than {Limits.Packages:N0} names in %packages", CheckTheGenerator);
        }
    }

    /// <summary>Counts a try of a pattern on a name, and makes it unless the limit is passed.</summary>
    public bool CountAndMatch(string pattern, string name, SourceSpan place)
    {
        globSteps += (long)pattern.Length * name.Length;
        if (globSteps > Limits.GlobSteps)
        {
            findings.Stop(place, "too many member patterns over too many members", "write the members' names out");
        }

        return !Stopped && Glob.Matches(pattern, name);
    }
}
