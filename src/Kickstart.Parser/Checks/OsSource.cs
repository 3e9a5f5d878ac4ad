namespace Kickstart.Parser.Checks;

/// <summary>Decides which OS image a file installs: the one given from outside, else its liveimg, else one built from its packages.</summary>
internal static class OsSource
{
    /// <summary>The commands, with that image as their one <see cref="LiveImgCommand"/>.</summary>
    /// <param name="hasOtherSource">Whether a line asks for a source that we cannot install.</param>
    public static ImmutableArray<TypedCommand> Decide(
        ImmutableArray<TypedCommand> typed, GivenOs? given, bool hasOtherSource, string file, Findings findings)
    {
        var liveimg = typed.OfType<LiveImgCommand>().FirstOrDefault();
        var packages = typed.FirstOrDefault(line => line is RepositoryCommand { Name: null } or MediaCommand)
            ?? typed.FirstOrDefault(line => line is PackagesCommand);
        if (liveimg is not null && packages is not null)
        {
            findings.Add(ParserCodes.NoEffect, packages.Span, "no packages are installed, because the file has a liveimg",
                "remove one of the two; 'kickstart os build' can make that image from this file", liveimg.Span);
        }
        else if (packages is null && typed.FirstOrDefault(line => line is RepositoryCommand or ModuleCommand) is { } unused)
        {
            findings.Add(ParserCodes.NoEffect, unused.Span, $"'{unused.Source.Name}' has no effect without 'url' or %packages", "remove it");
        }

        if (given is not null)
        {
            var line = (liveimg ?? packages)?.Source ?? new Command("liveimg", [], [], new SourceSpan(file, 1, 1, 1));
            var image = new LiveImgCommand(line, given.Url)
            {
                NoVerifySsl = given.NoVerifySsl,
                ReplacesSource = liveimg is not null || packages is null,
            };
            return [.. typed.Where(command => command is not LiveImgCommand), image];
        }

        return liveimg is not null || packages is null || hasOtherSource
            ? typed
            : [.. typed, new LiveImgCommand(packages.Source, new Url("", new Secret(""))) { IsUnbuilt = true }];
    }
}
