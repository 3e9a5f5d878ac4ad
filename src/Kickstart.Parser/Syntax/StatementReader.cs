using System.Buffers;
using System.Text;
using Superpower.Model;

namespace Kickstart.Parser.Syntax;

/// <summary>A fault in a command's text, which is reported once the command's secrets are hidden.</summary>
internal sealed record TextFault(DiagnosticKind Kind, int Start, int End, string Message, string Help);

/// <summary>Turns the text of a command into words, filling in variables.</summary>
internal sealed class StatementReader(IReadOnlyDictionary<string, string> variables, LimitCounter counter)
{
    /// <summary>Where a value may be split again, as a list or as another program's arguments.</summary>
    private static readonly SearchValues<char> Separators = SearchValues.Create(",;| \t");

    /// <summary>The faults of the statement last read.</summary>
    public List<TextFault> Faults { get; } = [];

    /// <summary>Reads the command that starts at an offset; null when it is past a limit.</summary>
    public Statement? Read(SourceText source, int start, int line)
    {
        Faults.Clear();
        var length = Math.Min(source.Text.Length - start, Limits.CommandLength + 1);
        var (words, end) = WordGrammar.Split(new TextSpan(source.Text, new Position(start, line, 1), length));
        var statement = new Statement(source, start, end, line);
        var place = new SourceSpan(source.Name, line, 1, 1) { IncludedFrom = source.IncludedFrom };
        var counted = statement.LineCount - 1 + words.Sum(word => word.Parts.Sum(part => Math.Max(1, part.Length)));
        counter.AddCommand(end - start, place);
        counter.AddWords(counted, counted, place);
        for (var index = 0; index < words.Length && !counter.Stopped; index++)
        {
            var word = Assemble(words[index], source, place);
            var items = word.Text.AsSpan().CountAny(Separators);
            counted += items;
            counter.AddWords(items, counted, place);
            statement.Words.Add(word);
        }

        return counter.Stopped ? null : statement;
    }

    private Word Assemble(RawWord raw, SourceText source, SourceSpan place)
    {
        var (text, filled) = (new StringBuilder(), new List<(string Name, Range Range)>());

        // The word without what is protected from being read as a template.
        var exposed = new StringBuilder();
        foreach (var piece in raw.Pieces)
        {
            var at = piece.Text.Position.Absolute;
            var run = piece.Text.ToStringValue();
            switch (piece.Kind)
            {
                case PieceKind.UnclosedQuote:
                    const string Help = "close it; for a quote as text, write \\' or \\\"";
                    Fault(new TextFault(ParserCodes.UnclosedQuote, at, raw.End, "this quote is not closed on its line", Help));
                    break;
                case PieceKind.Variable when !counter.Stopped:
                    var value = ValueOf(run, at);
                    counter.AddCommandText(value.Length, place);
                    filled.Add((run, text.Length..(text.Length + value.Length)));
                    text.Append(value);
                    exposed.Append(' ');
                    break;
                case PieceKind.Bare or PieceKind.DoubleQuoted or PieceKind.Literal:
                    Fault(TextFaults.InRun(run, at, quoted: piece.Kind != PieceKind.Bare));
                    text.Append(run);
                    exposed.Append(piece.Kind == PieceKind.Literal ? " " : run);
                    break;
            }
        }

        var unprotected = exposed.ToString();
        Fault(TextFaults.Template(unprotected, source.Text, raw));
        return new Word(text.ToString(), raw.Start, raw.End)
        {
            FixedLength = filled.Count > 0 ? filled[0].Range.Start.Value : text.Length,
            Variables = [.. filled],
            HasShellVariable = unprotected.Contains("${", StringComparison.Ordinal),
        };
    }

    private string ValueOf(string name, int at)
    {
        if (!variables.TryGetValue(name, out var value))
        {
            var help =
                Spelling.Suggest(name, variables.Keys, "give it with --var NAME=VALUE, or ks.var.NAME=VALUE on the kernel command line");
            Fault(
                new TextFault(ParserCodes.UndefinedVariable, at, at + name.Length, $"variable {UserText.Quote(name)} has no value", help));
            return "";
        }

        if (UserText.Printable(value) != value.Replace('\t', ' '))
        {
            var message = $"the value of {UserText.Quote(name)} holds a line break or another control character";
            Fault(new TextFault(ParserCodes.BadCharacter, at, at + name.Length, message, "a value in a command must be one line of text"));
        }

        return value;
    }

    // One fault of a kind says what is wrong with a pasted line; only variables each need their own.
    private void Fault(TextFault? fault)
    {
        const int MostFaults = 16;
        if (fault is not null && Faults.Count < MostFaults
            && !Faults.Any(other => other.Kind == fault.Kind && (fault.Kind == ParserCodes.Template || other.Message == fault.Message)))
        {
            Faults.Add(fault);
        }
    }
}
