using System.CommandLine;
using static Kickstart.Cli.Options;

namespace Kickstart.Cli;

/// <summary>The options that complete a kickstart file: <c>--var</c> and <c>--include</c>.</summary>
internal sealed class FileOptions
{
    private readonly Option<string[]> variables = Repeated(
        "--var", "NAME=VALUE", "The value of {{ NAME }}; NAME alone takes it from the environment's KS_VAR_NAME. May be repeated.");

    private readonly Option<string[]> standIns = Repeated(
        "--include", "PATH=FILE", "Read FILE where the kickstart file includes PATH, such as one that %pre writes. May be repeated.");

    public void AddTo(Command command, bool includes = true)
    {
        command.Add(variables);
        if (includes)
        {
            command.Add(standIns);
        }
    }

    /// <summary>The options of a preview: local includes are read, and no URL is fetched.</summary>
    public ParseOptions Read(ParseResult parsed)
    {
        var replacements = ReadStandIns(parsed.GetValue(standIns) ?? []);
        return new ParseOptions
        {
            Variables = ReadVariables(parsed.GetValue(variables) ?? []),
            Includes = (location, written) =>
                replacements.GetValueOrDefault(written) ?? replacements.GetValueOrDefault(location) ?? ReadLocal(location),
        };
    }

    private static Dictionary<string, string> ReadVariables(string[] settings)
    {
        var values = new Dictionary<string, string>();
        foreach (var given in settings)
        {
            var setting = Environment.GetEnvironmentVariable($"KS_VAR_{given}") is { } inherited ? $"{given}={inherited}" : given;
            if (setting.Split('=', 2) is not [[_, ..] name, var value] || !name.All(WordGrammar.IsNameCharacter))
            {
                // The message leaves the text out, because it may be a passphrase.
                throw new UsageException("--var takes NAME=VALUE, where NAME has only letters, digits and '_'");
            }

            values[name] = value;
        }

        return values;
    }

    private static Dictionary<string, IncludeResult> ReadStandIns(string[] settings)
    {
        var replacements = new Dictionary<string, IncludeResult>();
        foreach (var setting in settings)
        {
            // The last "=" divides them, because a URL may hold one.
            var divider = setting.LastIndexOf('=');
            if (divider <= 0 || divider == setting.Length - 1)
            {
                throw new UsageException("--include takes PATH=FILE: the path that is included, and the file to read in its place");
            }

            var file = setting[(divider + 1)..];
            replacements[setting[..divider]] = IncludeResult.Found(SourceFiles.Read(file), file);
        }

        return replacements;
    }

    private static IncludeResult ReadLocal(string location)
    {
        if (IncludePath.IsUrl(location))
        {
            return IncludeResult.Unavailable("no URL is fetched before the install");
        }

        var path = location == SourceFiles.StandardInput ? "./-" : location;
        return SourceFiles.TryRead(path, (int)KickstartParser.MaxSize.Bytes, out var reason) is { } content
            ? IncludeResult.Found(content)
            : IncludeResult.Missing(reason);
    }
}
