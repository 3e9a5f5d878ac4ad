namespace Kickstart.Parser;

/// <summary>Counts a parse against its limits, and stops it at the first that is passed.</summary>
internal sealed class Budget(Findings findings)
{
    private long text;
    private int commands;
    private int words;

    public bool TakeText(int length, SourceSpan place)
    {
        if ((text += length) > KickstartParser.MaxSize.Bytes)
        {
            findings.Stop(
                place,
                $"more than {KickstartParser.MaxSize} of text, includes counted",
                "put large data in the image, or fetch it in a script");
        }

        return !findings.Stopped;
    }

    public bool TakeCommand(int length, int wordCount, SourceSpan place)
    {
        const string Help = "check what generated this file";
        if (length > Limits.CommandLength)
        {
            findings.Stop(place, $"a command longer than {new ByteSize(Limits.CommandLength)}", Help);
        }
        else if (++commands > Limits.Commands)
        {
            findings.Stop(place, $"more than {Limits.Commands:N0} commands", Help);
        }
        else if ((words += wordCount) > Limits.Words)
        {
            findings.Stop(place, $"more than {Limits.Words:N0} words in commands", Help);
        }

        return !findings.Stopped;
    }
}
