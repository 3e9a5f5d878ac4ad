namespace Kickstart.Parser.Syntax;

/// <summary>The stages of one parse: read the text, report what is missing, check the commands against each other.</summary>
internal sealed class DocumentBuilder(ParseOptions options)
{
    private readonly Findings findings = new();

    public ParsedFile Build(string name, ReadOnlyMemory<byte> content)
    {
        var (counter, copy) = (new LimitCounter(findings), new MaskedCopy());
        var (reader, shownName) = (new FileReader(options, findings, counter, copy), SecretText.Redact(name));
        reader.Read(name, content, includedFrom: null);

        var hasPre = reader.Scripts.Any(script => script.Kind == ScriptKind.Pre);
        reader.MissingIncludes.ForEach(missing => Report(missing, hasPre));
        NoteScreens(reader.Commands.Screens);
        if (findings.ErrorCount + reader.Commands.Commands.Count + reader.Sections.Count + reader.MissingIncludes.Count == 0)
        {
            const string Help = "check that it is the file you meant, and is complete";
            findings.Add(ParserCodes.EmptyFile, new SourceSpan(shownName, 1, 1, 1), "the file has no commands or sections", Help);
        }

        var incomplete = reader.MissingIncludes.Any(missing => missing.InSection is null);
        var undeclared = new UndeclaredNames(findings, counter, reader.Commands.WordsOfFaultyLines, incomplete);
        var typed = findings.Stopped
            ? []
            : new StorageCheck(Passphrases.Share([.. reader.Commands.Typed], findings), undeclared, findings, counter).Run();

        var omissions = findings.Omissions.ToLookup(omission => omission.Kind);
        typed = OsSource.Decide(typed, options.Os, omissions[OmissionKind.RefusesApply].Any(), shownName, findings);
        var mayHaveImage = incomplete || typed.Any(command => command is LiveImgCommand);
        var document = new Document(shownName)
        {
            Commands = [.. reader.Commands.Commands],
            Sections = [.. reader.Sections],
            Typed = typed,
            Scripts = [.. reader.Scripts],
            UnresolvedIncludes = [.. reader.MissingIncludes.Select(missing => missing.Span)],
            UnreadPackageLists =
                [.. reader.MissingIncludes.Where(missing => missing.InSection == PackagesSpec.Spec.Name).Select(missing => missing.Span)],
            Variables = options.Variables.ToImmutableSortedDictionary(StringComparer.Ordinal),
            NamedVariables = reader.Commands.Variables.Named(options.Variables, reader.Scripts),
            HasErrors = findings.ErrorCount > 0,
            PlanRefusals = [.. omissions[OmissionKind.RefusesPlan].Select(CannotPlan)],
            ApplyRefusals = mayHaveImage ? [] : [.. omissions[OmissionKind.RefusesApply].Take(1).Select(CannotApply)],
        };
        return new ParsedFile(document, findings.InTextOrder(), copy.Render);
    }

    private static Diagnostic CannotPlan(Omission omission) => ParserCodes.CannotPlan.At(
        omission.Span,
        $"'{omission.What}' is not carried out, and leaving it out would change which disks are used or how data is protected",
        "remove it; a %pre or %post script can do its work");

    private static Diagnostic CannotApply(Omission omission) => ParserCodes.CannotApply.At(
        omission.Span,
        omission.What is "bootc" or "ostreecontainer" or "ostreesetup"
            ? $"'{omission.What}' asks for an ostree system, which only its own tools can deploy"
            : $"'{omission.What}' asks for a source that we cannot read",
        "add 'liveimg --url=...' with an image of an ordinary system, or replace this line with 'url' and %packages");

    private void Report(MissingInclude missing, bool hasPre)
    {
        var message = $"{UserText.Quote(missing.Written)} was not read: {missing.Result.Reason}";
        var mayComeLater = options.Pass switch
        {
            // Even a relative path may exist on the install medium alone.
            ParsePass.Preview => true,

            // A %pre cannot write a part of itself.
            ParsePass.BeforePre => hasPre && missing.InSection != "%pre",
            _ => false,
        };
        if (mayComeLater)
        {
            var help = $"{(hasPre ? "a %pre or " : "")}the target machine must provide it; --include PATH=FILE gives a stand-in for now";
            findings.Add(ParserCodes.UnresolvedInclude, missing.Span, $"{message}; what it holds is not known here", help);
        }
        else
        {
            var help = hasPre
                ? "check the path, and that %pre writes it"
                : "check the path; a relative one starts at the including file's folder";
            findings.Add(ParserCodes.Unreadable, missing.Span, message, help);
        }
    }

    private void NoteScreens(List<Command> screens)
    {
        if (screens.Count > 0)
        {
            var names = string.Join(", ", screens.Select(command => $"'{command.Name}'").Distinct());
            findings.Add(
                ParserCodes.NotNeeded, screens[0].Span, $"there are no installer screens to steer: {names}", "such lines may stay or go");
        }
    }
}
