using System.CommandLine;

namespace Kickstart.Cli;

/// <summary><c>--os</c>: an OS image in place of the file's own source.</summary>
internal sealed class OsOption(string description = "An OS image, as for 'liveimg --url', in place of the file's own source.")
{
    public Option<string> Option { get; } = Options.Text("--os", "SOURCE", description);

    /// <summary>On a command line, a path may be relative.</summary>
    public static string Absolute(string source) => source.Split(':', 2) switch
    {
        ["oci" or "oci-archive", [not '/', ..] path] and [var scheme, _] => $"{scheme}://{Path.GetFullPath(path)}",
        _ => new MaskedUrl(source).Scheme == "" && source is not "" ? Path.GetFullPath(source) : source,
    };

    public GivenOs? Read(ParseResult parsed)
    {
        try
        {
            return parsed.GetValue(Option) is { } source ? GivenOs.Parse(Absolute(source)) : null;
        }
        catch (FormatException wrong)
        {
            throw new UsageException($"--os: {wrong.Message}");
        }
    }
}
