using System.Text;

namespace Kickstart.Parser.Syntax;

/// <summary>An include that could not be had. How much that matters depends on the rest of the file.</summary>
internal sealed record MissingInclude(string Written, SourceSpan Span, IncludeResult Result, string? InSection);

/// <summary>Walks a file and its includes line by line, telling commands from the bodies of sections.</summary>
internal sealed class FileReader(ParseOptions options, Findings findings, LimitCounter counter, MaskedCopy copy)
{
    private readonly StatementReader statements = new(options.Variables, counter);
    private readonly List<string> openFiles = [];
    private OpenSection? section;

    public CommandReader Commands { get; } = new(findings, copy);

    public List<Section> Sections { get; } = [];

    public List<Script> Scripts { get; } = [];

    public List<MissingInclude> MissingIncludes { get; } = [];

    public void Read(string location, ReadOnlyMemory<byte> content, SourceSpan? includedFrom)
    {
        counter.AddFile(content.Length, includedFrom ?? new SourceSpan(SecretText.Redact(location), 1, 1, 1));
        if (findings.Stopped)
        {
            return;
        }

        var bytes = SourceText.AsUtf8Lines(content);
        var source = new SourceText(location, Encoding.UTF8.GetString(bytes.Span), includedFrom);
        if (TextFaults.OtherFormat(source.Text) is { } format)
        {
            var start = new SourceSpan(source.Name, 1, 1, 1) { IncludedFrom = includedFrom };
            findings.Add(ParserCodes.NotText, start, $"this is {format}", "give the kickstart file itself, saved as plain text in UTF-8");
            return;
        }

        openFiles.Add(IncludePath.Identity(location));
        var next = (At: 0, Line: 1);
        for (var (start, line) = (0, 1); start < bytes.Length && !findings.Stopped; line++)
        {
            // A section's body is taken from the bytes, because a script keeps those that are not UTF-8.
            var end = start + bytes.Span[start..].IndexOf((byte)'\n') + 1;
            if (line == next.Line)
            {
                next = ReadLine(source, next.At, line, new SectionBody.Part(bytes, start, end));
            }

            start = end;
        }

        if (section?.Depth == openFiles.Count)
        {
            CloseSection(endsAt: "the end of the file");
        }

        openFiles.RemoveAt(openFiles.Count - 1);
    }

    /// <summary>Whether a line inside a section is ours. Others may start with a percent sign too, as in sudoers.</summary>
    public static bool IsDirective(ReadOnlySpan<char> line, out Form? form)
    {
        line = line.TrimStart();
        var end = line is ['%', ..] ? SecretText.EndOfName(line, 1) : 0;
        form = end > 1 && (end == line.Length || char.IsWhiteSpace(line[end])) ? Language.Find(line[..end].ToString())?.Form : null;
        return form is not null;
    }

    /// <summary>Reads a line, with those that continue it, and returns the offset and number of the next.</summary>
    private (int At, int Line) ReadLine(SourceText source, int start, int line, SectionBody.Part bytes)
    {
        var next = source.Text.IndexOf('\n', start) + 1;

        // Files that were joined end to end have byte order marks in the middle.
        var content = source.Text.AsSpan(start..(next - 1)).TrimStart('\uFEFF');
        if (section is not null && !IsDirective(content, out _))
        {
            section.Body.Add(bytes);
            if (section.ListsPackages)
            {
                ReadPackages(content, new SourceSpan(source.Name, line, 1, 1) { IncludedFrom = source.IncludedFrom });
            }

            copy.Add(MaskedCopy.Kind.Body, source.Text, start, next);
            return (next, line + 1);
        }

        if (content.TrimStart() is [] or ['#', ..])
        {
            copy.Add(MaskedCopy.Kind.Comment, source.Text, start, next);
            return (next, line + 1);
        }

        if (statements.Read(source, next - 1 - content.Length, line) is not { } statement)
        {
            return (next, line + 1);
        }

        next = source.Text.IndexOf('\n', Math.Min(statement.End, source.Text.Length - 1)) + 1;
        var wasReplaced = statement.Words.Count == 0 || Dispatch(statement);
        if (!wasReplaced)
        {
            copy.Add(statement);
            var comment = statement.EndsInBareSecret && statement.End < next - 1 ? next - 1 : statement.End;
            if (comment > statement.End)
            {
                copy.Add(MaskedCopy.Kind.Secret, source.Text, statement.End, comment);
            }

            copy.Add(MaskedCopy.Kind.Comment, source.Text, comment, next);
        }

        return (next, line + statement.LineCount);
    }

    private void ReadPackages(ReadOnlySpan<char> line, SourceSpan place)
    {
        var listed = line.IndexOf('#') is >= 0 and var comment ? line[..comment] : line;
        if (!listed.IsWhiteSpace())
        {
            counter.AddCommand(listed.Length, place);
            foreach (var selection in findings.Stopped ? [] : PackagesSpec.ReadLine(listed.ToString(), place))
            {
                counter.AddPackage(selection.Span);
                section!.Selections.Add(selection);
            }
        }
    }

    /// <summary>Acts on a statement, and says whether an included file took its place.</summary>
    private bool Dispatch(Statement statement)
    {
        var (spec, bound) = Commands.Read(statement, statements.Faults);
        switch (spec?.Form)
        {
            case Form.Include:
                return bound is not null && Include(bound, statement.Source);
            case Form.End when section is null:
                findings.Add(ParserCodes.StrayEnd, statement.Span(statement.Words[0]), "this %end closes no section", "remove it");
                break;
            case Form.End:
                CloseSection(endsAt: null);
                break;
            case Form.Section:
                CloseSection(endsAt: $"the {spec.Name} on line {statement.Span(statement.Words[0]).Line}");
                section = new OpenSection(bound, openFiles.Count);
                break;
        }

        return false;
    }

    private bool Include(BoundCommand line, SourceText including)
    {
        var (written, span) = (line.Get(SectionSpecs.Location)!, line.Source.Arguments[0].Span);
        var location = IncludePath.Join(including.Location, written);
        if (openFiles.Contains(IncludePath.Identity(location)))
        {
            var message = $"{UserText.Quote(location)} includes itself";
            findings.Add(ParserCodes.IncludeCycle, span, message, "remove one include to break the cycle");
            return false;
        }

        counter.AddInclude(openFiles.Count, span);
        if (findings.Stopped)
        {
            return false;
        }

        var result = options.Includes?.Invoke(location, written) ?? IncludeResult.Unavailable("includes are not read here");
        if (result.Content is not { } content)
        {
            MissingIncludes.Add(new MissingInclude(written, span, result, section is null ? null : section.Header?.Source.Name ?? ""));
            return false;
        }

        Read(result.Name ?? location, content, span);
        return true;
    }

    private void CloseSection(string? endsAt)
    {
        if (section?.Header is { } header)
        {
            if (endsAt is not null)
            {
                var message = $"{header.Source.Name} has no %end, so it ends at {endsAt}";
                findings.Add(ParserCodes.MissingEnd, header.Source.Span, message, "put %end after its last line");
            }

            var body = section.Body.ToBytes();
            Sections.Add(new Section(header.Source, body));
            if (SectionSpecs.ReadScript(header, body) is { } script)
            {
                Scripts.Add(script);
            }
            else if (CertificateSpec.Read(header, body) is { } certificate)
            {
                Commands.Add(certificate);
            }
            else if (section.ListsPackages)
            {
                Commands.Add(PackagesSpec.Read(header, section.Selections));
            }
        }

        section = null;
    }

    /// <summary>A section being read. One whose first line is at fault has no header, and its body is skipped.</summary>
    private sealed record OpenSection(BoundCommand? Header, int Depth)
    {
        public SectionBody Body { get; } = new();

        public bool ListsPackages => Header?.Source.Name == PackagesSpec.Spec.Name;

        public List<PackageSelection> Selections { get; } = [];
    }
}
