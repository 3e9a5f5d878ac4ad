using System.Security.Cryptography;
using System.Text;
using Kickstart.Planner.Sources.Packages;

namespace Kickstart.Fleet.Folder;

/// <summary>A host's kickstart file, parsed with its variables, and the files of the fleet folder that it includes.</summary>
/// <param name="Files">By their path in the fleet folder, which is also how the host asks for them.</param>
/// <param name="Digest">
/// Changes when anything that the host would act on does. It covers what a plan's id leaves out, such as secrets, but no variable that
/// neither a line nor a script names.
/// </param>
/// <param name="Diagnostics">The parser's, what the host would refuse on any disks, and the includes that the review cannot see.</param>
internal sealed record HostSource(
    Document Document, ImmutableSortedDictionary<string, byte[]> Files, string Digest, ImmutableArray<Diagnostic> Diagnostics)
{
    public static HostSource Read(FleetFolder folder, Host host)
    {
        var name = Inside(folder, host.Profile.Kickstart!)
            ?? throw new FleetException($"{host.Profile.Kickstart} is outside the fleet folder; move it in");
        var files = ImmutableSortedDictionary.CreateBuilder<string, byte[]>(StringComparer.Ordinal);
        files[name] = folder.Files.Read(host.Profile.Kickstart!);
        var lacksInclude = false;
        var parsed = KickstartParser.Parse(name, files[name], new ParseOptions { Variables = host.Variables, Includes = Include });
        var document = parsed.Document;

        var texts = document.NamedVariables.Keys.SelectMany(variable => (string[])[variable, host.Variables[variable]])
            .Concat(host.Arguments).Concat(host.Keys).Concat(files.Keys).Append(host.Controller?.Address.AbsoluteUri ?? "");
        var hashes = texts.Select(Encoding.UTF8.GetBytes).Concat(files.Values).SelectMany(part => SHA256.HashData(part));
        var digest = Convert.ToHexStringLower(SHA256.HashData(hashes.ToArray()));

        // An include that only the host can read may hold what changes no plan. One that the folder lacks is a mistake.
        var severity = lacksInclude ? Severity.Error : Severity.Warning;
        var unseen = document.UnresolvedIncludes.Select(place =>
            FleetCodes.UnseenInclude.At(place, "the review cannot read this include, and a host runs only the plan that was reviewed",
                "put it in the fleet folder and name it by a relative path; a 'disk' rule and variables can replace a %pre that writes it"))
            .Select(finding => finding with { Severity = severity });

        // What a recipe lacks is the same for every machine.
        var unbuildable = document.ApplyRefusals.IsEmpty && document.UnbuiltImage is not null
            ? new OsRecipe(document, Architecture.X64, []).Check(hasMedia: false)
            : [];
        return new HostSource(document, files.ToImmutable(), digest,
            [.. parsed.Diagnostics, .. document.PlanRefusals, .. document.ApplyRefusals, .. unbuildable, .. unseen]);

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
        var relative = path.Contains('\0') ? null : Path.GetRelativePath(folder.Root, Path.GetFullPath(path, folder.Root));
        return relative?.Split('/')[0] == ".." ? null : relative;
    }
}
