namespace Kickstart.Parser.Syntax;

/// <summary>A word with its quotes removed and its variables filled in. Start and end are offsets in the file.</summary>
internal sealed class Word(string text, int start, int end)
{
    public string Text { get; } = text;

    public int Start { get; } = start;

    public int End { get; } = end;

    /// <summary>How much of the text comes before its first variable. Only that part can be a keyword or an option's name.</summary>
    public int FixedLength { get; init; }

    /// <summary>The variables that were filled in, and where their values stand in the text.</summary>
    public ImmutableArray<(string Name, Range Range)> Variables { get; init; } = [];

    /// <summary>Whether it holds a ${...} outside single quotes.</summary>
    public bool HasShellVariable { get; init; }
}

/// <summary>One command in the text. Its secrets must all be hidden before the first span is taken.</summary>
internal sealed class Statement(SourceText source, int start, int end, int firstLine)
{
    private readonly List<int> lineStarts = LineStarts(source.Text, start, end);
    private readonly List<Range> hiddenFromDiagnostics = [];
    private string[]? shownLines;

    public SourceText Source { get; } = source;

    public int Start { get; } = start;

    /// <summary>Where it stops, which is before any comment.</summary>
    public int End { get; } = end;

    public int LineCount => lineStarts.Count;

    public List<Word> Words { get; } = [];

    /// <summary>The parts of the file that must not be shown.</summary>
    public List<Range> Hidden { get; } = [];

    /// <summary>Whether it ends in a secret that has no quotes, so that a comment after it may be the rest of that.</summary>
    public bool EndsInBareSecret { get; set; }

    public ReadOnlySpan<char> Raw(Word word) => Source.Text.AsSpan(word.Start, word.End - word.Start);

    public void Hide(int start, int end)
    {
        if (start < end)
        {
            Hidden.Add(start..end);
        }
    }

    public void HideFromDiagnostics(Word word) => hiddenFromDiagnostics.Add(word.Start..word.End);

    public SourceSpan Span(Word word) => Span(word.Start, word.End);

    public SourceSpan Span(int start, int end)
    {
        shownLines ??= ShownLines();
        var line = lineStarts.BinarySearch(start) is var found && found >= 0 ? found : ~found - 1;
        var column = start - lineStarts[line];
        return new SourceSpan(
            Source.Name, firstLine + line, column + 1, Math.Max(1, Math.Min(end - start, shownLines[line].Length - column)))
        {
            LineText = shownLines[line],
            IncludedFrom = Source.IncludedFrom,
        };
    }

    private static List<int> LineStarts(string text, int start, int end)
    {
        var starts = new List<int>();
        foreach (var line in text.AsSpan(start..end).Split('\n'))
        {
            starts.Add(start + line.Start.Value);
        }

        return starts;
    }

    // A star for each character keeps the columns true.
    private string[] ShownLines()
    {
        var text = Source.Text.ToCharArray(Start, End - Start);
        foreach (var range in Hidden.Concat(hiddenFromDiagnostics))
        {
            for (var at = range.Start.Value - Start; at < range.End.Value - Start; at++)
            {
                text[at] = text[at] == '\n' ? '\n' : '*';
            }
        }

        return Array.ConvertAll(new string(text).Split('\n'), line => UserText.Printable(line.TrimEnd(' ', '\t')));
    }
}
