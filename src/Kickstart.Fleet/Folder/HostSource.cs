using System.Security.Cryptography;
using System.Text;

namespace Kickstart.Fleet.Folder;

/// <summary>A host's kickstart file, parsed with its variables, and the files of the fleet folder that it includes.</summary>
/// <param name="Files">By their path in the fleet folder, which is also how the host asks for them.</param>
/// <param name="Digest">
/// Changes when anything that the host would act on does. It covers what a plan's id leaves out, such as secrets, but no variable that
/// neither a line nor a script names.
/// </param>
internal sealed record HostSource(string Name, ParsedFile Parsed, ImmutableSortedDictionary<string, byte[]> Files, string Digest)
{
    /// <summary>The parser's findings, what the host would refuse on any disks, and the includes that the review cannot see.</summary>
    public ImmutableArray<Diagnostic> Diagnostics =>
    [
        .. Parsed.Diagnostics, .. Parsed.Document.PlanRefusals, .. Parsed.Document.ApplyRefusals,
        .. Parsed.Document.UnresolvedIncludes.Select(place => FleetCodes.UnseenInclude.At(place,
            "the review cannot read this include, and a host runs only the plan that was reviewed",
            "put it in the fleet folder and name it by a relative path; a 'disk' rule and variables can replace a %pre that writes it")
            is var unseen && LacksInclude ? unseen : unseen with { Severity = Severity.Warning }),
    ];

    /// <summary>Whether an include is not in the folder. One that only the host can read may hold what changes no plan.</summary>
    private bool LacksInclude { get; init; }

    public static HostSource Read(FleetFolder folder, Host host)
    {
        var name = Inside(folder, host.Profile.Kickstart!)
            ?? throw new FleetException($"{host.Profile.Kickstart} is outside the fleet folder; move it in");
        var files = ImmutableSortedDictionary.CreateBuilder<string, byte[]>(StringComparer.Ordinal);
        files[name] = folder.Files.Read(host.Profile.Kickstart!);
        var lacksInclude = false;
        var parsed = KickstartParser.Parse(name, files[name], new ParseOptions { Variables = host.Variables, Includes = Include });

        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var texts = parsed.Document.NamedVariables.Keys.SelectMany(variable => (string[])[variable, host.Variables[variable]])
            .Concat(host.Profile.Arguments).Concat(host.Keys).Concat(files.Keys).Append(host.Redfish?.Address.AbsoluteUri ?? "");
        foreach (var part in texts.Select(Encoding.UTF8.GetBytes).Concat(files.Values))
        {
            hash.AppendData(SHA256.HashData(part));
        }

        var digest = Convert.ToHexStringLower(hash.GetHashAndReset());
        return new HostSource(name, parsed, files.ToImmutable(), digest) { LacksInclude = lacksInclude };

        IncludeResult Include(string location, string written)
        {
            if (location.Contains("://", StringComparison.Ordinal) || Path.IsPathRooted(location))
            {
                return IncludeResult.Unavailable("only the host can read it");
            }

            try
            {
                var path = Inside(folder, location) ?? throw new FleetException("it is outside the fleet folder");
                files[path] = folder.Files.Read(Path.Combine(folder.Root, path));
                return IncludeResult.Found(files[path], path);
            }
            catch (FleetException failure)
            {
                lacksInclude = true;
                return IncludeResult.Missing(failure.Message);
            }
        }
    }

    private static string? Inside(FleetFolder folder, string path)
    {
        if (path.Contains('\0'))
        {
            return null;
        }

        var relative = Path.GetRelativePath(folder.Root, Path.GetFullPath(path, folder.Root));
        return relative.Split('/')[0] == ".." ? null : relative;
    }
}
